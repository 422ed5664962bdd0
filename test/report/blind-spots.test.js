import { blindSpots, checkpoint, isChanged, snapshot, watch, withOptions } from 'changecheck';
import { expect, test } from 'vitest';
import { Point } from '../support/fixtures.js';

const placesOf = (target) => blindSpots(target).map(({ path }) => path);

test("an object that is a Map's key is a blind spot, which compareBy on the Map mends", () => {
  const key = { name: 'a' };
  const target = { scores: new Map([[key, 1]]) };
  expect(placesOf(target)).toEqual([['scores', key]]);
  snapshot(target, { compareBy: [{ path: 'scores', key: (map) => [...map] }] });
  key.name = 'b';
  expect([placesOf(target), isChanged(target)]).toEqual([[], true]);
});

test('such a key is no blind spot if it is tracked at another place', () => {
  const key = { name: 'a' };
  expect(placesOf({ scores: new Map([[key, 1]]), players: [key] })).toEqual([]);
});

test.each([[new Date(0)], [/a/], [new URL('https://example.com')], [new Uint8Array(2)]])(
  'a field that was put on %s is a blind spot',
  (value) => {
    expect(placesOf({ value })).toEqual([]);
    expect(placesOf({ value: Object.assign(value, { note: 1 }) })).toEqual([['value', 'note']]);
  },
);

test("a subclass's own fields are searched too", () => {
  class Lines extends Array {
    origin = new Point(1);
  }
  expect(placesOf({ lines: new Lines() })).toEqual([['lines', 'origin']]);
});

test('a function with symbol keys, such as an Angular signal, is a blind spot', () => {
  const signal = Object.assign(() => {}, { [Symbol('SIGNAL')]: { value: 'Ada' } });
  expect(placesOf({ name: signal, format: () => {} })).toEqual([['name']]);
});

test('a target that a type rule matches is listed, since its key is never called', () => {
  const point = snapshot(new Point(1), { compareBy: [{ type: Point, key: String }] });
  expect(blindSpots(point)).toEqual([{ path: [], reason: expect.stringContaining('holder') }]);
  expect(placesOf(snapshot({ point }, { compareBy: [{ type: Point, key: String }] }))).toEqual([]);
});

test.each([snapshot, withOptions, checkpoint, watch])(
  '%o refuses a key for the target itself',
  (call) => {
    const refused = () => call(new Point(1), { compareBy: [{ path: [], key: String }] });
    expect(refused).toThrow(TypeError);
    expect(refused).toThrow('Put it in a holder');
  },
);

test.each([[{}], [{ deep: [Headers] }]])(
  'under %o, an instance with no keys needs compareBy',
  (options) => {
    const request = snapshot({ headers: new Headers() }, options);
    const spot = blindSpots(request).find(({ path }) => path.length === 1);
    expect(spot).toEqual({
      path: ['headers'],
      reason: expect.stringMatching(/no keys.*: use compareBy/),
    });
    snapshot(request, { compareBy: [{ type: Headers, key: (headers) => [...headers] }] });
    request.headers.set('accept', 'text/html');
    expect([blindSpots(request), isChanged(request)]).toEqual([[], true]);
  },
);
