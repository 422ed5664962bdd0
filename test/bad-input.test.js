import * as library from 'changecheck';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Box, isCollected, nest, range, refusal, thrownBy } from './support/fixtures.js';
import { SLOW } from './support/slow.js';

const { accept, changes, checkpoint, isChanged, saveIfChanged, snapshot, watch } = library;

/**
 * Every public way to read a target. Each is given one that has a baseline, and returns what to do
 * once its `n` is edited. That returns whether the edit was dealt with.
 */
const USES = {
  snapshot: (data) => () => !isChanged(snapshot(data)),
  isChanged: (data) => () => isChanged(data) && isChanged(data, 'n') && !isChanged(data, 'odd'),
  markChanged: (data) => () => (
    library.markChanged(data),
    isChanged(data) && !isChanged(snapshot(data))
  ),
  changes: (data) => () => library.formatChanges(changes(data)) === 'n: 1 → 2',
  changedFields: (data) => () => Object.keys(library.changedFields(data)).join() === 'n',
  revert: (data) => () => (library.revert(data), data.n === 1),
  accept: (data) => () => (accept(data, 'n'), accept(data, 'odd'), !isChanged(data)),
  blindSpots: (data) => () => library.blindSpots(data).length === 0,
  checkpoint:
    (data, step = checkpoint(data)) =>
    () =>
      step.changes().length === 1 && (step.revert(), !step.isChanged()),
  watch:
    (data, watcher = watch(data)) =>
    () =>
      watcher.flush().length === 1,
  saveIfChanged: (data) => async () => (await saveIfChanged(data, () => {})) && !isChanged(data),
  saveAllChanged: (data) => async () => (await library.saveAllChanged([data], () => {})) === 1,
  toJson: (data) => () => library.toJson(data).n === 2,
  toJsonPatch: (data) => () => library.toJsonPatch(data).length === 1,
};

const withGetter = (object, get) =>
  Object.defineProperty(object, 'value', { enumerable: true, configurable: true, get });

function detached() {
  const buffer = new ArrayBuffer(8);
  const values = [buffer, new Uint16Array(buffer, 2), new DataView(buffer, 2)];
  structuredClone(buffer, { transfer: [buffer] });
  return values;
}

function polluted() {
  Object.prototype.polluted = {};
  onTestFinished(() => delete Object.prototype.polluted);
  return { inner: { a: 1 }, list: [{}] };
}

function callingBack(data) {
  const other = { list: range(10) };
  return withGetter({}, () => {
    isChanged(data);
    isChanged(data, 'n');
    return changes(snapshot(other)).length;
  });
}

/** How to make the odd value, and the code with which JSON refuses it. A patch leaves it alone. */
const HUGE_ODDITIES = {
  '100,000 levels of objects': [() => nest(100_000, 1), 'LIMIT'],
  '100,000 levels of arrays': [() => nest(100_000, 1, (next) => [next]), 'LIMIT'],
  '100,000 levels of checkers': [() => nest(100_000, 1, (next) => new Box({ next })), 'LIMIT'],
};
const ODDITIES = {
  'a cycle': [(data) => [data], 'NOT_JSON'],
  'heavy sharing': [() => nest(60, 1, (next) => [next, next]), 'LIMIT'],
  'a getter that calls back': [callingBack],
  'frozen objects': [() => Object.freeze([Object.freeze({ a: 1 }), Object.freeze(new Box())])],
  'a detached ArrayBuffer': [detached],
  'an enumerable key on Object.prototype': [polluted],
};

describe.each(Object.entries(USES))('%s', (name, prepare) => {
  async function holdsUnder(_, [make, jsonRefusal]) {
    const data = { n: 1 };
    data.odd = make(data);
    const use = prepare(snapshot(data));
    data.n++;
    if (jsonRefusal && name === 'toJson') expect(thrownBy(use).code).toBe(jsonRefusal);
    else expect(await use()).toBe(true);
  }

  test.each(Object.entries(ODDITIES))('holds under %s', holdsUnder);
  test.each(Object.entries(HUGE_ODDITIES))('holds under %s', SLOW, holdsUnder);

  const revoked = Proxy.revocable({}, {});
  revoked.revoke();

  test.each([
    ['a getter that throws', SyntaxError, (odd) => withGetter(odd, () => JSON.parse(''))],
    ['a revoked Proxy', TypeError, (odd) => (odd.value = revoked.proxy)],
  ])('passes on the error of %s, and keeps the baseline', async (_, type, spoil) => {
    const data = { odd: { value: {} }, n: 1 };
    const use = prepare(snapshot(data));
    data.n++;
    spoil(data.odd);
    await expect(async () => use()).rejects.toThrow(type);
    Object.defineProperty(data.odd, 'value', { value: {} });
    // Before they throw, these two have rightly marked the target and accepted `n`.
    expect(changes(data).map(({ path }) => path)).toEqual(
      { markChanged: [[]], accept: [] }[name] ?? [['n']],
    );
  });

  test.each([5, 'text', null, undefined])('refuses the target %j', async (target) => {
    await expect(async () => prepare(target)()).rejects.toThrow(/^target must be an object/);
  });
});

test.each([(next) => ({ next }), (next) => [0, next]])(
  'a copy 100,000 levels deep is compared, listed and reverted (%#)',
  SLOW,
  (wrap) => {
    const original = nest(100_000, 1, wrap);
    const data = snapshot({ deep: original });
    data.deep = nest(100_000, 1, wrap);
    expect(isChanged(data)).toBe(false);
    data.deep = nest(100_000, 2, wrap);
    const [{ path, oldValue }] = changes(data);
    expect([path.length, oldValue, isChanged(data, path)]).toEqual([100_001, 1, true]);
    library.revert(data);
    expect(data.deep).toBe(original);
  },
);

test('a getter that lists changes and then asks about its own path ends', () => {
  let isListing = true;
  const data = withGetter({}, () => {
    if (isListing) return false;
    isListing = true;
    changes(data);
    isListing = false;
    return isChanged(data, 'value');
  });
  snapshot(data);
  isListing = false;
  expect(isChanged(data, 'value')).toBe(false);
});

test('a getter that snapshots its own object ends', () => {
  const data = withGetter({ n: 1 }, () => (snapshot(data), 1));
  expect(isChanged(snapshot(data))).toBe(false);
});

test.each([Array, class extends Array {}])(
  'a huge sparse %o is refused by its path, and the baseline stays',
  (List) => {
    const data = snapshot({ n: 1, inner: { list: new List() } });
    data.n++;
    data.inner.list.length = 50_000_000;
    expect(thrownBy(() => snapshot(data))).toMatchObject(refusal('LIMIT', ['inner', 'list']));
    data.inner.list.length = 0;
    expect(changes(data)).toMatchObject([{ path: ['n'] }]);
  },
);

test.each([1, 5000])(
  'a dropped target is collected, with the %i objects it held',
  async (count) => {
    const child = new Box();
    const references = await (async () => {
      const data = { list: range(count, () => ({})), child };
      checkpoint(snapshot(data, { ignore: ['cache'] }));
      data.list.push(1);
      await saveIfChanged(data, (save) => save.patch());
      return [data, data.list[0], data.list[count - 1]].map((object) => new WeakRef(object));
    })();
    for (const reference of references) expect(await isCollected(reference)).toBe(true);
    expect(child.isChanged()).toBe(false);
  },
);
