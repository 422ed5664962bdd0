// No comparison can see a #private field, so its owner says when it changes.
import { ChangeChecker, markChanged, watch, withChangeChecker } from 'changecheck';

class Parrot extends ChangeChecker {
  #words = [];

  constructor(name) {
    super();
    this.name = name;
  }

  learn(word) {
    this.#words.push(word);
    markChanged(this);
  }
}

class Flock extends withChangeChecker(Array) {}

const flock = Flock.of(new Parrot('Polly'), new Parrot('Kiwi'));
flock.snapshot();
const watcher = watch(flock);
watcher.on((changes) => changes.forEach(({ value }) => console.log(`${value.name} changed`)));

flock[1].learn('hello');
flock[1].learn('cracker');
console.log('the list reads changed:', flock.isChanged());
watcher.flush();
console.log('the next flush finds:', watcher.flush().length);
