import { saveIfChanged, snapshot, toJson, toJsonPatch } from 'changecheck';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Box, refusal, thrownBy } from '../support/fixtures.js';
import { node } from '../support/run.js';

const serialised = (value) => JSON.parse(JSON.stringify(value));

/** The patch as the function gives it, once a save has been seen to give the same. */
async function patchOf(target) {
  const patch = toJsonPatch(target);
  let saved = [];
  await saveIfChanged(target, (save) => (saved = save.patch()));
  expect(saved).toEqual(patch);
  return patch;
}

describe('a patch fails only on what it writes', () => {
  const cycle = {};
  cycle.self = cycle;
  const broken = {
    toJSON() {
      throw new Error('not now');
    },
  };

  test.each([[5n], [cycle], [new Map([[{}, 1]])], [broken]])('beside %s', async (odd) => {
    const target = Object.assign(snapshot({ odd, name: 'a' }), { name: 'b' });
    expect(await patchOf(target)).toEqual([{ op: 'replace', path: '/name', value: 'b' }]);
  });

  test('it may replace or remove such a value', async () => {
    const target = Object.assign(snapshot({ a: 5n, b: 6n }), { a: 1, b: undefined });
    expect(await patchOf(target)).toEqual([
      { op: 'replace', path: '/a', value: 1 },
      { op: 'remove', path: '/b' },
    ]);
  });

  test('a BigInt that it writes needs BigInt.prototype.toJSON', async () => {
    const target = Object.assign(snapshot({ id: 5n }), { id: 6n });
    expect(thrownBy(() => toJsonPatch(target))).toMatchObject(refusal('NOT_JSON', ['id']));
    onTestFinished(() => delete BigInt.prototype.toJSON);
    BigInt.prototype.toJSON = function () {
      return `${this}`;
    };
    expect(await patchOf(target)).toEqual([{ op: 'replace', path: '/id', value: '6' }]);
  });
});

test('a compareBy key is never given what toJSON returned', async () => {
  const at = (seconds) => ({ seconds, toJSON: () => `${seconds}s` });
  const event = {
    at: at(1),
    toJSON() {
      return { at: this.at.toJSON() };
    },
  };
  snapshot(event, { compareBy: [{ path: 'at', key: (time) => time.seconds.toFixed() }] }).at =
    at(2);
  expect(toJson(event)).toEqual({ at: '2s' });
  expect(await patchOf(event)).toEqual([{ op: 'replace', path: '', value: { at: '2s' } }]);
});

describe('a value whose toJSON gives undefined is not in the document', () => {
  class Optional {
    constructor(value) {
      this.value = value;
    }

    toJSON() {
      return this.value;
    }
  }

  test.each([[undefined], [{ deep: true }]])('under the options %j', async (options) => {
    const target = snapshot({ a: new Optional(), b: new Optional(1), c: new Optional() }, options);
    Object.assign(target, { a: new Optional(1), b: new Optional() });
    delete target.c;
    expect(await patchOf(target)).toEqual([
      { op: 'add', path: '/a', value: 1 },
      { op: 'remove', path: '/b' },
    ]);
  });

  test('also if it was edited in place', async () => {
    const target = snapshot({ a: new Optional() }, { deep: true });
    target.a.value = 1;
    expect(await patchOf(target)).toEqual([{ op: 'add', path: '/a', value: 1 }]);
  });
});

describe('toJson agrees with JSON.stringify', () => {
  test('on a toJSON that ends a cycle by its key', async () => {
    class Person extends Box {
      toJSON(key) {
        return key === 'boss' ? this.id : { ...this };
      }
    }
    const boss = new Person({ id: 1 });
    boss.staff = [new Person({ id: 2, boss })];
    expect(toJson(boss)).toEqual(serialised(boss));
    expect(await patchOf(boss)).toEqual([{ op: 'add', path: '', value: serialised(boss) }]);
  });

  test("on the key that a Set member's toJSON gets", async () => {
    const target = { set: new Set([0, { toJSON: (key) => key }]) };
    expect(toJson(target)).toEqual({ set: [0, '1'] });
    expect((await patchOf(target))[0].value).toEqual({ set: [0, '1'] });
  });

  test('on JSON.rawJSON', async () => {
    const program = `
      import { snapshot, toJson, toJsonPatch } from 'changecheck';
      const target = snapshot({ big: JSON.rawJSON('12345678901234567890'), n: JSON.rawJSON('1') });
      target.n = JSON.rawJSON('2');
      console.log(JSON.stringify([toJson(target), toJsonPatch(target)]));`;
    const flags = JSON.rawJSON ? [] : ['--harmony-json-parse-with-source'];
    expect(await node([...flags, '--input-type=module', '--eval', program])).toBe(
      '[{"big":12345678901234567890,"n":2},[{"op":"replace","path":"/n","value":2}]]',
    );
  });
});

describe.each(['byReference', 'ignore'])('a toJSON that reads a parent under %s', (option) => {
  class Line extends Box {
    static changeOptions = { [option]: ['order'] };

    toJSON() {
      return { currency: this.order.currency };
    }
  }

  function makeOrder() {
    const order = new Box({ currency: 'EUR', other: { toJSON: () => 1 } });
    order.lines = [new Line({ order })];
    return snapshot(order);
  }

  test('is written again by a patch that is not empty', async () => {
    expect(await patchOf(Object.assign(makeOrder(), { currency: 'GBP' }))).toEqual([
      { op: 'replace', path: '/currency', value: 'GBP' },
      { op: 'replace', path: '/lines/0', value: { currency: 'GBP' } },
    ]);
  });

  test('does not fill an empty one', () => {
    expect(toJsonPatch(makeOrder())).toEqual([]);
  });
});
