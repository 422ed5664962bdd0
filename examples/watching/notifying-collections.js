// An object hears what happened to its list and its Map, not which method ran.
import { formatChanges, watch } from 'changecheck';

class Kitchen {
  queue = ['toast'];
  stock = new Map([['eggs', 6]]);
  #watcher = watch(this);

  constructor() {
    this.#watcher.on((changes) => console.log(formatChanges(changes).replace(/^/gm, '  ')));
  }

  run(name, work) {
    console.log(name);
    this.#watcher.step(() => work(this));
  }
}

const kitchen = new Kitchen();
kitchen.run('append', ({ queue }) => queue.push('eggs'));
kitchen.run('extend', ({ queue }) => queue.push('jam', 'tea'));
kitchen.run('set by index', ({ queue }) => (queue[1] = 'beans'));
kitchen.run('remove', ({ queue }) => queue.splice(2, 1));
kitchen.run('sort', ({ queue }) => queue.sort());
kitchen.run('set keys', ({ stock }) => stock.set('eggs', 4).set('milk', 1));
kitchen.run('delete a key', ({ stock }) => stock.delete('eggs'));
