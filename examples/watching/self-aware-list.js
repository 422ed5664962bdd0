// A list that keeps its parrots in different colours, however one of them is recoloured.
import { ChangeChecker, formatChanges, watch, withChangeChecker } from 'changecheck';

const COLOURS = ['red', 'green', 'blue', 'yellow'];

class Aviary extends withChangeChecker(Array) {
  #watcher;

  open(options) {
    this.#watcher = watch(this, options);
    this.#watcher.on('*.colour', (changes) => {
      for (const { path } of changes) this.#makeWayFor(this[path[0]]);
    });
    return this;
  }

  #makeWayFor(parrot) {
    const rival =
      parrot && this.find((other) => other !== parrot && other.colour === parrot.colour);
    if (rival) rival.colour = COLOURS.find((free) => this.every(({ colour }) => colour !== free));
  }

  settle() {
    return this.#watcher.flush();
  }
}

class CheckerParrot extends ChangeChecker {
  colour;
}

class PlainParrot {
  colour;
}

for (const [Parrot, options] of [
  [CheckerParrot, {}],
  [PlainParrot, { deep: [PlainParrot] }],
]) {
  const hatch = (colour) => Object.assign(new Parrot(), { colour });
  const aviary = Aviary.from(['red', 'green', 'blue'], hatch).open(options);
  aviary[0].colour = 'blue';
  console.log(`${Parrot.name}\n${formatChanges(aviary.settle())}`);
}
