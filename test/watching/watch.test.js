import { isChanged, markChanged, saveIfChanged, snapshot, watch } from 'changecheck';
import { describe, expect, test, vi } from 'vitest';
import { Box, Foreign, isCollected, pathsOf, refusal, thrownBy } from '../support/fixtures.js';

test('a flush reports what changed since the last one', () => {
  const data = { n: 1 };
  const watcher = watch(data);
  const listener = vi.fn();
  watcher.on(listener);
  expect(watcher.flush()).toEqual([]);
  data.n++;
  expect(listener).not.toHaveBeenCalled();
  const expected = [{ type: 'replace', path: ['n'], value: 2, oldValue: 1 }];
  expect([watcher.flush(), watcher.flush()]).toEqual([expected, []]);
  expect(listener.mock.calls).toEqual([[expected]]);
});

test('a flush that finds nothing reads each value once', () => {
  const read = vi.fn();
  const watcher = watch({
    child: Object.defineProperty(new Box(), 'n', { enumerable: true, get: read }),
  });
  read.mockClear();
  watcher.flush();
  expect(read).toHaveBeenCalledOnce();
});

test('watchers and saves are independent of each other', async () => {
  const parent = snapshot({ child: new Box({ n: 1 }) });
  const [first, second] = [watch(parent), watch(parent)];
  parent.child.n++;
  expect(first.flush()).toHaveLength(1);
  expect(await saveIfChanged(parent, () => {})).toBe(true);
  expect([first.flush().length, second.flush().length, isChanged(parent)]).toEqual([0, 1, false]);
});

test.each([
  ['child.state', ({ child }) => child.state.n++, ['child.state.n']],
  ['child.state', (data) => (data.child = new Box()), ['child']],
  ['child.state', ({ child }) => markChanged(child), ['child']],
  ['child.state', ({ child }) => child.other++, []],
  ['alias.state', ({ child }) => child.state.n++, ['alias.state.n']],
  ['child', (data) => data.n++, []],
  ['list.*.n', ({ list }) => (list[1].n++, list[0].m++), ['list.1.n']],
  ['list.*.n', ({ list }) => list.pop(), ['list.2']],
  ['list.0', ({ list }) => list.pop(), []],
  ['list.0', ({ list }) => list.push(list.shift()), ['list.2']],
  ['list.2', ({ list }) => list.push(list.shift()), ['list.2']],
  ['**.m', (data) => (data.n++, data.list[0].m++), ['list.0.m']],
])('a listener on %s hears the right changes (%#)', (pattern, edit, expected) => {
  const data = {
    n: 1,
    child: new Box({ state: { n: 1 }, other: 1 }),
    list: [{ m: 1, n: 1 }, { m: 2, n: 2 }, {}],
  };
  data.alias = data.child;
  data.child.parent = data;
  const watcher = watch(data);
  const heard = [];
  watcher.on(pattern, (changes) => heard.push(pathsOf(changes)));
  watcher.step(() => edit(data));
  expect(heard).toEqual(expected.length ? [expected] : []);
});

describe('listeners', () => {
  function watched(options) {
    const data = { a: 0, b: 0 };
    const watcher = watch(data, options);
    data.a++;
    return { data, watcher };
  }

  test('edits go round until nothing changes', () => {
    const { data, watcher } = watched({ maxRounds: 3 });
    watcher.on(() => (data.b = Math.min(data.b + 1, 2)));
    expect(pathsOf(watcher.flush())).toEqual(['a', 'b', 'b']);
  });

  test.each([
    [{ maxRounds: 3 }, 3],
    [undefined, 100],
  ])('with %j, %d rounds end in an error that names the paths', (options, rounds) => {
    const { data, watcher } = watched(options);
    const stop = watcher.on(() => data.b++);
    const error = thrownBy(watcher.flush);
    expect(error).toMatchObject(refusal('MAX_ROUNDS', ['b']));
    expect(error.message).toContain(`keep changing b after ${rounds} rounds`);
    stop();
    expect(watcher.flush()).toMatchObject([{ value: rounds }]);
  });

  test('one that throws does not stop the others, nor the rounds', () => {
    const { data, watcher } = watched();
    const failure = new Error();
    const listener = vi.fn(() => (data.b = 1));
    watcher.on('a', () => {
      throw failure;
    });
    watcher.on(listener);
    expect(thrownBy(watcher.flush)).toBe(failure);
    expect(listener).toHaveBeenCalledTimes(2);
    expect(watcher.flush()).toEqual([]);
  });

  test('a flush from a listener returns nothing, and the outer one reports the edit', () => {
    const { data, watcher } = watched();
    let inner;
    watcher.on('a', () => (inner = watcher.step(() => data.b++)));
    expect(pathsOf(watcher.flush())).toEqual(['a', 'b']);
    expect(inner).toEqual([]);
  });

  test('unsubscribing takes effect at once, and subscribing from the next round', () => {
    const { data, watcher } = watched();
    const heard = [];
    watcher.on('a', () => {
      stop();
      watcher.on((changes) => heard.push(...pathsOf(changes)));
      data.b++;
    });
    const stop = watcher.on(() => heard.push('unsubscribed'));
    watcher.flush();
    expect(heard).toEqual(['b']);
  });
});

test('step waits for async work, and does not flush when work fails', async () => {
  const data = { n: 0 };
  const watcher = watch(data);
  const broken = () => JSON.parse((data.n++, ''));
  expect(() => watcher.step(broken)).toThrow(SyntaxError);
  await expect(watcher.step(async () => broken())).rejects.toThrow(SyntaxError);
  expect(await watcher.step(() => Promise.resolve().then(() => data.n++))).toMatchObject([
    { oldValue: 0, value: 3 },
  ]);
});

test('a mark is reported once, and a changed foreign checker once in each flush', () => {
  const list = snapshot([new Box(), new Foreign()]);
  const watcher = watch(list);
  markChanged(list[0]);
  list[1].value++;
  expect([pathsOf(watcher.flush()), pathsOf(watcher.flush())]).toEqual([['0', '1'], ['1']]);
  snapshot(list);
  expect(watcher.flush()).toEqual([]);
});

test('a watcher that is no longer referenced is collected while its target lives', async () => {
  const data = { child: new Box() };
  const references = (() => {
    const watcher = watch(data);
    const listener = () => watcher;
    watcher.on(listener);
    return [new WeakRef(watcher), new WeakRef(listener)];
  })();
  for (const reference of references) expect(await isCollected(reference)).toBe(true);
  expect(data.child).toBeInstanceOf(Box);
});

test.each([
  ['options must', () => watch({}, 5)],
  ['unknown option', () => watch({}, { rounds: 1 })],
  ['maxRounds must', () => watch({}, { maxRounds: 0 })],
  ['maxRounds must', () => watch({}, { maxRounds: 1.5 })],
  ['listener must', () => watch({}).on('a')],
  ['pattern must', () => watch({}).on(5, () => {})],
  ['work must', () => watch({}).step()],
])('a TypeError says: %s', (message, call) => {
  expect(thrownBy(call)).toMatchObject({
    name: 'TypeError',
    message: expect.stringContaining(message),
  });
});

test('an object that was just added is heard again when a listener edits it', () => {
  const list = [];
  const watcher = watch(list);
  watcher.on(() => (list[0].seen = true));
  expect(pathsOf(watcher.step(() => list.push(new Box())))).toEqual(['0', '0.seen']);
});

test('a pattern hears the object above it become a primitive', () => {
  const data = { child: { state: 1 } };
  const watcher = watch(data);
  const listener = vi.fn();
  watcher.on('child.state', listener);
  watcher.step(() => (data.child = null));
  expect(listener).toHaveBeenCalledOnce();
});

test.each([
  ['l.1', 'shift', (list) => list.shift(), true],
  ['l.1', 'unshift', (list) => list.unshift('z'), true],
  ['l.2', 'shift', (list) => list.shift(), true],
  ['l.1', 'a move across it', (list) => list.push(list.shift()), true],
  ['l.1', 'pop', (list) => list.pop(), false],
  ['l.1', 'a write before it', (list) => (list[0] = 'z'), false],
])('a pattern names a position: %s and %s', (pattern, _, edit, isHeard) => {
  const target = { l: ['a', 'b', 'c'] };
  const watcher = watch(target);
  let calls = 0;
  watcher.on(pattern, () => calls++);
  watcher.step(() => edit(target.l));
  expect(calls).toBe(Number(isHeard));
});
