// Each peer at its fastest setting that is right for the data.
import { dequal } from 'dequal';
import { dequal as dequalLite } from 'dequal/lite';
import fastDeepEqual from 'fast-deep-equal';
import fastDeepEqualEs6 from 'fast-deep-equal/es6/index.js';
import { circularDeepEqual, deepEqual } from 'fast-equals';
import jsonPatch from 'fast-json-patch';
import { klona } from 'klona';
import { klona as klonaJson } from 'klona/json';
import { klona as klonaLite } from 'klona/lite';
import microdiff from 'microdiff';
import rfdc from 'rfdc';

const byEquality = (equal) => ({
  keep: (copy) => copy,
  changed: (data, kept) => !equal(data, kept),
});

/** `keep` turns an equal copy into what the peer stores. Those with wrong answers are dropped. */
export const CHECKERS = {
  'fast-deep-equal': byEquality(fastDeepEqual),
  'fast-deep-equal/es6': byEquality(fastDeepEqualEs6),
  'fast-equals': byEquality(deepEqual),
  'fast-equals, circular': byEquality(circularDeepEqual),
  dequal: byEquality(dequal),
  'dequal/lite': byEquality(dequalLite),
  'JSON.stringify': {
    keep: JSON.stringify,
    changed: (data, kept) => JSON.stringify(data) !== kept,
  },
};

export const CLONERS = {
  rfdc: rfdc(),
  'rfdc, proto': rfdc({ proto: true }),
  'rfdc, circles': rfdc({ circles: true }),
  klona,
  'klona/lite': klonaLite,
  'klona/json': klonaJson,
  structuredClone: (data) => structuredClone(data),
};

const asJson = (data) => JSON.parse(JSON.stringify(data));

/** Each prepares its input, and returns the call to time. */
export const DIFFERS = {
  microdiff: (old, now) => () => microdiff(old, now, { cyclesFix: false }),
  // It misreads a Date, so it gets text in their place.
  'fast-json-patch': (old, now) => jsonPatch.compare.bind(null, asJson(old), asJson(now), false),
};

const sameLine = (a, b) => a.sku === b.sku && a.qty === b.qty && a.price === b.price;

/** The floor: no general tool can beat code that knows the fields. */
export function sameOrderByHand(a, b) {
  return (
    a.id === b.id &&
    a.customer === b.customer &&
    a.status === b.status &&
    a.total === b.total &&
    a.rush === b.rush &&
    a.note === b.note &&
    a.placedAt.getTime() === b.placedAt.getTime() &&
    a.tags.length === b.tags.length &&
    a.tags.every((tag, index) => tag === b.tags[index]) &&
    a.address.street === b.address.street &&
    a.address.city === b.address.city &&
    a.lines.length === b.lines.length &&
    a.lines.every((line, index) => sameLine(line, b.lines[index]))
  );
}
