// Each peer at its fastest setting that is right for the data.
import { dequal } from 'dequal';
import { dequal as dequalLite } from 'dequal/lite';
import fastDeepEqual from 'fast-deep-equal';
import fastDeepEqualEs6 from 'fast-deep-equal/es6/index.js';
import { circularDeepEqual, deepEqual } from 'fast-equals';
import { klona } from 'klona';
import { klona as klonaJson } from 'klona/json';
import { klona as klonaLite } from 'klona/lite';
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
