import {
  blindSpots,
  checkpoint,
  isChanged,
  markChanged,
  snapshot,
  watch,
  withChangeChecker,
} from 'changecheck';
import { describe, expect, test } from 'vitest';
import { Account, Box, Foreign, Money, pathsOf, Point, range } from '../support/fixtures.js';

describe('a checkpoint', () => {
  test("neither depends on the checkers' baselines nor moves them", () => {
    const parent = new Box({ child: new Box({ a: 1, b: 1 }) });
    expect(checkpoint(parent).isChanged()).toBe(false);
    snapshot(parent).child.a++;
    const step = checkpoint(parent);
    expect([step.isChanged(), parent.isChanged()]).toEqual([false, true]);
    parent.child.b++;
    parent.snapshot();
    expect([step.isChanged('child.a'), step.isChanged('child.b')]).toEqual([false, true]);
    step.revert('child.b');
    expect([parent.child.a, parent.child.b, parent.isChanged()]).toEqual([2, 1, true]);
  });

  test('reads each checker under its options and its own', () => {
    class Cached extends Box {
      static changeOptions = { ignore: ['**.cache'] };
    }
    const child = new Box({ cache: 1, skip: 1, point: new Point(1), account: new Account() });
    const parent = new Cached({ cache: 1, child });
    const step = checkpoint(parent, { ignore: ['child.skip'], deep: [Point] });
    parent.cache = child.cache = child.skip = child.point.x = child.account.balance = 2;
    expect(pathsOf(step.changes())).toEqual([
      'child.cache',
      'child.point.x',
      'child.account.balance',
    ]);
  });

  test('sees only the marks made after it, once, and keeps them through a revert', () => {
    const child = new Box({ n: 1 });
    markChanged(child);
    const step = checkpoint([child, child]);
    expect(step.isChanged()).toBe(false);
    markChanged(child);
    snapshot(child).n++;
    expect(pathsOf(step.changes())).toEqual(['0']);
    step.revert();
    expect([child.n, step.isChanged()]).toEqual([1, true]);
  });

  test('asks a foreign checker, and does not snapshot it', () => {
    const data = snapshot({ foreign: new Foreign() });
    const step = checkpoint(data);
    expect(step.isChanged()).toBe(false);
    data.foreign.value++;
    expect([step.isChanged(), checkpoint(data).isChanged(), isChanged(data)]).toEqual([
      true,
      true,
      true,
    ]);
  });

  test('keeps the options that a checker had', () => {
    const child = new Box({ n: 1 });
    const step = checkpoint({ child });
    snapshot(child, { ignore: ['n'] }).n++;
    expect(step.changes()).toEqual([
      { type: 'replace', path: ['child', 'n'], value: 2, oldValue: 1 },
    ]);
  });

  test('ends on a cycle of checkers whose options come from a getter', () => {
    class Model extends Box {
      static get changeOptions() {
        return { ignore: ['cache'] };
      }
    }
    const parent = new Model({ n: 1 });
    parent.child = new Model({ parent });
    const step = checkpoint(parent);
    Object.assign(parent, { n: 2, cache: 1 });
    expect(step.changes()).toMatchObject([{ path: ['n'] }]);
  });

  test('does not look into a checker that is, or has become, immutable', () => {
    const pair = [new Box({ n: 1 }), new Box({ n: 1 })];
    pair[0].makeImmutable();
    const step = checkpoint(pair);
    pair[1].makeImmutable();
    for (const box of pair) box.n++;
    step.revert();
    expect([step.isChanged(), step.changes(), pair[1].n]).toEqual([false, [], 2]);
  });
});

describe('blindSpots', () => {
  const found = (target) =>
    blindSpots(target).map(({ path, reason }) => [path, /use (\w+)/.exec(reason)[1]]);
  const symbol = Symbol('hidden');
  class Secretive extends withChangeChecker(Map) {
    get secret() {
      return expect.unreachable();
    }
  }

  test('names each place and its remedy', () => {
    const data = {
      list: Object.assign([new Point(1)], { label: 'a' }),
      inner: { [symbol]: 1 },
      child: new Secretive(),
    };
    expect(found(Object.assign(data, { self: data }))).toEqual([
      [['list', 'label'], 'compareBy'],
      [['list', 0], 'deep'],
      [['inner', symbol], 'include'],
      [['child', 'secret'], 'include'],
    ]);
  });

  test('leaves out what is tracked or excluded', () => {
    const data = {
      a: new Point(1),
      b: new Money(1),
      c: new Money(1),
      d: new Money(1),
      [symbol]: 1,
      account: new Account(),
      foreign: new Foreign(),
      at: new Date(),
      run() {},
    };
    snapshot(data, {
      deep: [Point],
      ignore: ['b', [symbol]],
      byReference: ['c'],
      compareBy: [{ path: 'd', key: JSON.stringify }],
    });
    expect(found(data)).toEqual([]);
  });
});

test('one changed foreign checker among several is enough for a checkpoint', () => {
  const list = snapshot([new Foreign(), new Foreign()]);
  const step = checkpoint(list);
  list[1].value++;
  expect(step.isChanged()).toBe(true);
});

test("a nested checker's link back to a plain target does not get round the target's options", () => {
  const data = { n: 1, cache: 1, child: new Box() };
  data.child.owner = data;
  const step = checkpoint(snapshot(data, { ignore: ['cache'] }));
  data.cache++;
  expect(step.isChanged()).toBe(false);
  data.n++;
  expect(pathsOf(step.changes())).toEqual(['n']);
});

describe('on a cycle of checkers', () => {
  function ringOf(Class) {
    const ring = range(3, (n) => new Class({ n }));
    ring.forEach((each, n) => (each.next = ring[(n + 1) % 3]));
    return ring;
  }

  test('an overriding snapshot may make a checkpoint', () => {
    const steps = [];
    class Undoable extends Box {
      snapshot() {
        steps.push(checkpoint(this));
        super.snapshot();
      }
    }
    const ring = ringOf(Undoable);
    ring[0].snapshot();
    ring[2].n++;
    expect(steps.map((step) => step.isChanged())).toEqual([true, true, true]);
  });

  test('a getter may take a snapshot while a checkpoint is made', () => {
    const ring = ringOf(Box);
    Object.defineProperty(ring[1], 'saves', {
      enumerable: true,
      get: () => void ring[0].snapshot(),
    });
    const step = checkpoint(ring[0]);
    ring[2].n++;
    expect(pathsOf(step.changes())).toEqual(['next.next.n']);
  });
});

test('an edit below a checker that has become immutable is no change', () => {
  const parent = new Box({ child: new Box({ n: 1 }) });
  const step = checkpoint({ parent });
  parent.makeImmutable();
  parent.child.n++;
  expect(step.isChanged()).toBe(false);
});

describe('a checker with private state, which overrides both methods', () => {
  class Text extends Box {
    #text = '';
    #saved = '';
    type(text) {
      this.#text = text;
    }
    snapshot() {
      super.snapshot();
      this.#saved = this.#text;
    }
    isChanged(path) {
      return this.#text !== this.#saved || super.isChanged(path);
    }
  }
  const open = () => snapshot(new Box({ n: 1, body: new Text({ size: 1 }) }));

  test('has changed if it has gained a reason, which is listed only by itself', () => {
    const page = open();
    const step = checkpoint(page);
    expect(step.isChanged()).toBe(false);
    page.body.type('typed');
    expect([step.isChanged(), step.isChanged('body')]).toEqual([true, false]);
    expect(step.changes()).toMatchObject([{ type: 'replace', path: ['body'], value: page.body }]);
    page.body.size++;
    expect(pathsOf(step.changes())).toEqual(['body.size']);
    step.revert();
    expect([page.body.size, step.isChanged()]).toEqual([1, true]);
    page.body.type('');
    expect([step.isChanged(), step.changes()]).toEqual([false, []]);
  });

  test('has too as the target, and beside an equal copy', () => {
    const body = snapshot(new Text({ tags: [] }));
    const step = checkpoint(body);
    body.tags = [];
    body.type('typed');
    expect([step.isChanged(), pathsOf(step.changes())]).toEqual([true, ['']]);
  });

  test('tells nothing by a reason that it had, or to a watcher, or under options', () => {
    const page = open();
    const [watcher, withOptions] = [watch(page), checkpoint(page, { ignore: ['n'] })];
    page.body.type('before');
    const step = checkpoint(page);
    page.body.type('after');
    expect([step.isChanged(), watcher.flush(), withOptions.isChanged()]).toEqual([
      false,
      [],
      false,
    ]);
  });

  test('may answer by a checkpoint of itself', () => {
    class Stepper extends Box {
      #step;
      snapshot() {
        this.#step = checkpoint(this);
      }
      isChanged() {
        return this.#step.isChanged();
      }
    }
    const stepper = snapshot(snapshot(new Stepper({ n: 1 })));
    expect([stepper.isChanged(), (stepper.n++, stepper.isChanged())]).toEqual([false, true]);
  });
});
