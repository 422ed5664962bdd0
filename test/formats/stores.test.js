// Merge patches and MongoDB updates, and what other people's implementations make of them.
import { BSON, ObjectId } from 'bson';
import {
  changes,
  isChanged,
  markChanged,
  snapshot,
  toJson,
  toJsonPatch,
  toMergePatch,
  toMongoUpdate,
} from 'changecheck';
import fc from 'fast-check';
import jsonPatch from 'fast-json-patch';
import mergePatch from 'json-merge-patch';
import { update } from 'mingo';
import { describe, expect, test } from 'vitest';
import {
  anyDocument,
  anyEdits,
  applyEdits,
  build,
  LIST_OPTIONS,
  SETTINGS,
} from '../support/documents.js';
import { Box, Flagged, Linked, Money, Point, refusal, thrownBy } from '../support/fixtures.js';
import { saveOf } from '../support/writer.js';

function edited(target, edit, options) {
  edit(snapshot(target, options));
  return target;
}

const parse = JSON.parse;

describe('toMergePatch', () => {
  test.each([
    ['nothing', { a: { b: 1 } }, () => {}, {}],
    ['a nested edit', { a: { b: 1, c: 1 } }, (x) => x.a.b++, { a: { b: 2 } }],
    ['a removal', { a: { b: 1 } }, (x) => delete x.a.b, { a: { b: null } }],
    ['undefined', { a: 1 }, (x) => Object.assign(x, { a: undefined, b: undefined }), { a: null }],
    ['an edit in an array', { a: [{ n: 1 }, 2] }, (x) => x.a[0].n++, { a: [{ n: 2 }, 2] }],
    ['an array as the target', [1], (x) => x.push(2), [1, 2]],
    ['a Map', { m: new Map([[1, 1]]) }, (x) => x.m.set(2, 2).delete(1), { m: { 1: null, 2: 2 } }],
    [
      'another checker, whose missing keys are removed at every depth',
      { k: new Box({ a: 1, b: { c: 1 } }) },
      (x) => (x.k = new Box({ b: {} })),
      { k: { a: null, b: { c: null } } },
    ],
    ['a marked target', { a: 1, b: 1 }, (x) => (delete x.b, markChanged(x)), { a: 1, b: null }],
    [
      'an object with toJSON',
      {
        t: {
          key: 'a',
          toJSON() {
            return { [this.key]: 1 };
          },
        },
      },
      (x) => (x.t.key = 'b'),
      { t: { a: null, b: 1 } },
    ],
  ])('of %s', async (_, target, edit, expected) => {
    expect(toMergePatch(edited(target, edit))).toStrictEqual(expected);
    expect((await saveOf(target))?.mergePatch() ?? {}).toStrictEqual(expected);
  });

  test('has every field of a new target, and a shared object at each place', () => {
    const shared = { n: 1 };
    const target = { a: shared, b: shared };
    expect(toMergePatch(target)).toEqual(target);
    expect(toMergePatch(edited(target, () => shared.n++))).toEqual({ a: { n: 2 }, b: { n: 2 } });
  });

  test('keeps __proto__ as data', () => {
    const target = edited(parse('{"__proto__":{"n":1,"__proto__":1}}'), (x) => {
      x['__proto__'].n++;
      delete x['__proto__']['__proto__'];
    });
    expect(JSON.stringify(toMergePatch(target))).toBe('{"__proto__":{"__proto__":null,"n":2}}');
    expect({}.n).toBe(undefined);
  });
});

describe('toMongoUpdate', () => {
  const id = new ObjectId();

  test.each([
    ['nothing', { a: 1 }, () => {}, {}],
    ['an edit by index', { l: [{ n: 1 }] }, (x) => x.l[0].n++, { $set: { 'l.0.n': 2 } }],
    ['a shift', { l: ['a', 'b'] }, (x) => x.l.shift(), { $set: { l: ['b'] } }],
    [
      'a push beside an edit',
      { l: [{ n: 1 }] },
      (x) => (x.l[0].n++, x.l.push(3)),
      { $set: { l: [{ n: 2 }, 3] } },
    ],
    ['an undefined element', { l: [1] }, (x) => (x.l[0] = undefined), { $set: { 'l.0': null } }],
    [
      'removals and null',
      { a: { b: 1 }, c: 1, d: 1 },
      (x) => (delete x.a.b, Object.assign(x, { c: undefined, d: null })),
      { $set: { d: null }, $unset: { 'a.b': '', c: '' } },
    ],
    ...['', 'a.b', '$where'].map((key) => [
      `the key "${key}"`,
      { m: { [key]: { n: 1 }, other: 1 } },
      (x) => (x.m[key].n++, x.m.other++),
      { $set: { m: { [key]: { n: 2 }, other: 2 } } },
    ]),
    [
      'values for the driver',
      {},
      (x) => (x.v = [new Date(0), Buffer.of(1), 5n, NaN, /a/, id, new Money(1)]),
      { $set: { v: [new Date(0), Buffer.of(1), 5n, NaN, /a/, id, 1] } },
    ],
    [
      'checkers, Maps and Sets',
      {},
      (x) =>
        (x.v = new Box({ m: new Map([[1, new Set(['a'])]]), gone: undefined, toJSON: () => 1 })),
      { $set: { v: { m: { 1: ['a'] } } } },
    ],
    [
      "the Map keys 1 and '1'",
      { m: new Map([[1, 'a']]) },
      (x) => x.m.set('1', 'b').delete(1),
      { $set: { 'm.1': 'b' } },
    ],
    [
      'a marked target',
      { a: { n: 1 }, b: 1 },
      (x) => (delete x.b, markChanged(x)),
      { $set: { a: { n: 1 } }, $unset: { b: '' } },
    ],
  ])('of %s', async (_, target, edit, expected) => {
    expect(toMongoUpdate(edited(target, edit))).toStrictEqual(expected);
    expect((await saveOf(target))?.mongoUpdate() ?? {}).toStrictEqual(expected);
  });

  test('has every field of a new target, and a shared object at each place', () => {
    const shared = { n: 1 };
    const target = new Box({ a: shared, b: shared });
    expect(toMongoUpdate(target)).toEqual({ $set: { a: shared, b: shared } });
    expect(toMongoUpdate(edited(target, () => shared.n++))).toEqual({
      $set: { 'a.n': 2, 'b.n': 2 },
    });
  });

  test.each([[{ deep: true }], [{ compareBy: [{ type: Point, key: ({ x }) => x }] }]])(
    'no path goes into an instance under %j, and a save has it as it was',
    async (options) => {
      const target = edited({ at: new Point(1) }, (x) => x.at.x++, options);
      expect(toMongoUpdate(target).$set.at).toBe(target.at);
      const save = await saveOf(target, () => target.at.x++);
      expect(save.mongoUpdate()).toStrictEqual({ $set: { at: new Point(2) } });
    },
  );

  test('an ObjectId under deep reaches the driver whole', async () => {
    const target = edited({ id: new ObjectId() }, (x) => (x.id = id), { deep: true });
    const sent = BSON.deserialize(BSON.serialize((await saveOf(target)).mongoUpdate()));
    expect(sent.$set.id.equals(id)).toBe(true);
  });

  test('a reordered unordered array is set whole', () => {
    const target = edited({ l: [1, 2] }, (x) => x.l.reverse(), { unordered: ['l'] });
    expect([toMongoUpdate(target), toMergePatch(target)]).toEqual([
      { $set: { l: [2, 1] } },
      { l: [2, 1] },
    ]);
  });

  test.each([
    [{ $where: 1 }, ['$where']],
    [{ 'a.b': {} }, ['a.b']],
    [[1], []],
  ])('%j cannot be written', (target, path) => {
    expect(thrownBy(() => toMongoUpdate(target))).toMatchObject(refusal('NOT_JSON', path));
  });

  test('keeps __proto__ as data', () => {
    const text = '{"__proto__":{"__proto__":1}}';
    expect(JSON.stringify(toMongoUpdate(parse(text)))).toBe(`{"$set":${text}}`);
  });
});

describe.each(LIST_OPTIONS)(
  'applied to the old document, the output gives the new one: %s',
  (_, options) => {
    const withoutNulls = (json) =>
      Array.isArray(json) || typeof json !== 'object' || json === null
        ? json
        : Object.fromEntries(
            Object.entries(json)
              .filter(([, value]) => value !== null)
              .map(([key, value]) => [key, withoutNulls(value)]),
          );

    const holdsFor = (law) =>
      fc.assert(
        fc.property(anyDocument, anyEdits, (plan, edits) => {
          const target = snapshot(build(plan), options);
          const old = toJson(target);
          applyEdits(target, edits);
          law(target, old, toJson(target));
        }),
        SETTINGS,
      );

    test('fast-json-patch', () =>
      holdsFor((target, old, now) => {
        expect(jsonPatch.applyPatch(old, toJsonPatch(target), true).newDocument).toEqual(now);
        expect(changes(target).length > 0).toBe(isChanged(target));
      }));

    test('json-merge-patch', () =>
      holdsFor((target, old, now) => {
        expect(withoutNulls(mergePatch.apply(old, toMergePatch(target)))).toEqual(
          withoutNulls(now),
        );
      }));

    test('mingo', () =>
      holdsFor((target, old, now) => {
        const operators = toMongoUpdate(target);
        const paths = Object.values(operators).flatMap(Object.keys);
        expect(paths.filter((path) => paths.some((other) => path.startsWith(`${other}.`)))).toEqual(
          [],
        );
        for (const [name, fields] of Object.entries(operators)) update(old, { [name]: fields });
        expect(toJson(old)).toEqual(now);
      }));
  },
);

describe('a merge patch of a target whose JSON is no object', () => {
  test.each([
    [() => [1, 2], [1, 2]],
    [() => new Set([1]), [1]],
    [() => ({ toJSON: () => 'text' }), 'text'],
  ])('is the value itself, even if nothing changed', (make, expected) => {
    expect(toMergePatch(snapshot(make()))).toEqual(expected);
  });
});

test('a MongoDB update has what BSON can store of a URL, a query and a buffer', () => {
  const { buffer } = Uint8Array.of(1, 2);
  const values = {
    url: new URL('https://example.com/'),
    query: new URLSearchParams('a=1'),
    buffer,
    view: new DataView(buffer, 1),
  };
  const { $set } = BSON.deserialize(
    BSON.serialize(toMongoUpdate({ ...values, nested: [values.url] })),
    { promoteBuffers: true },
  );
  expect($set).toEqual({
    url: 'https://example.com/',
    query: 'a=1',
    buffer: Buffer.of(1, 2),
    view: Buffer.of(2),
    nested: ['https://example.com/'],
  });
});

test('a MongoDB update leaves out an _id that a new target does not have yet', () => {
  expect(toMongoUpdate({ _id: undefined, n: 1 })).toEqual({ $set: { n: 1 } });
});

test('a reordered list is written whole although its checker overrides isChanged', async () => {
  const child = snapshot(new Flagged({ tags: ['a', 'b'] }), { unordered: ['tags'] });
  const holder = snapshot({ n: 1, child });
  child.tags.reverse();
  holder.n++;
  const expected = { $set: { n: 2, 'child.tags': ['b', 'a'] } };
  expect(toMongoUpdate(holder)).toEqual(expected);
  const save = await saveOf(holder);
  expect([save.mongoUpdate(), save.mergePatch(), save.patch().length]).toEqual([
    expected,
    { n: 2, child: { tags: ['b', 'a'] } },
    2,
  ]);
});

describe('a merge patch removes a field of a checker', () => {
  class Holder extends Box {
    toJSON() {
      return { ...this };
    }
  }

  test.each([
    ['in a holder with toJSON', (child) => snapshot(new Holder({ child }))],
    [
      'under compareBy',
      (child) => snapshot({ child }, { compareBy: [{ type: Box, key: Object.keys }] }),
    ],
  ])('%s', async (_, hold) => {
    const holder = hold(new Box({ a: 1, b: 2 }));
    delete holder.child.b;
    const patch = { child: { a: 1, b: null } };
    expect([toMergePatch(holder), (await saveOf(holder)).mergePatch()]).toEqual([patch, patch]);
  });
});

test.each([
  ['under deep', { deep: [Point] }],
  ['under compareBy', { compareBy: [{ type: Point, key: ({ x }) => x.length }] }],
  ['held by reference', {}],
])('a MongoDB update has the key of an entity in an instance %s', async (_, options) => {
  const order = snapshot({ at: null }, options);
  order.at = new Point([new Linked({ id: 7, name: 'Ada' })]);
  const update = { $set: { at: { x: [7] } } };
  expect([toMongoUpdate(order), (await saveOf(order)).mongoUpdate()]).toEqual([update, update]);
});
