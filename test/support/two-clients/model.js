// What a client should hold, worked out on plain documents and without the library. Every row has a
// `uid` that is never edited, by which the model knows it whatever becomes of its id.
import { isDeepStrictEqual as equal } from 'node:util';

/** The library's own copies are not trusted, and `structuredClone` would be most of a history's time. */
export const clone = (document) => ({
  ...document,
  meta: { ...document.meta },
  rows: document.rows.map((row) => ({ ...row })),
});

export const rowOf = (document, uid) => document.rows.find((row) => row.uid === uid);

export const uidsOf = ({ rows }) => rows.map(({ uid }) => uid);

export const inOneOrder = (document) => ({
  ...document,
  rows: document.rows.toSorted((a, b) => a.uid - b.uid),
});

function put(object, key, value) {
  if (value === undefined) delete object[key];
  else object[key] = value;
}

/**
 * A three-way merge in which ours wins. It returns the document with its rows in no order, the order
 * of the rows that all three have, and for each conflict the way to take the store's side.
 */
export function merge(base, ours, stored) {
  const merged = clone(ours);
  const conflicts = new Map();

  function mergeFields(prefix, find) {
    const [old, own, theirs] = [base, ours, stored].map(find);
    for (const key of new Set([old, own, theirs].flatMap(Object.keys))) {
      if (key === 'meta' || key === 'rows' || old[key] === theirs[key]) continue;
      const take = (document) => put(find(document), key, theirs[key]);
      if (own[key] === old[key]) take(merged);
      else if (own[key] !== theirs[key]) conflicts.set(prefix + key, take);
    }
  }

  mergeFields('', (document) => document);
  mergeFields('meta.', ({ meta }) => meta);
  for (const uid of new Set([base, ours, stored].flatMap(uidsOf))) {
    const [old, own, theirs] = [base, ours, stored].map((document) => rowOf(document, uid));
    const take = (document) => {
      document.rows = document.rows
        .filter((row) => row.uid !== uid)
        .concat(theirs ? { ...theirs } : []);
    };
    if (old && own && theirs) mergeFields(`rows.${uid}.`, (document) => rowOf(document, uid));
    else if (equal(old, own)) take(merged);
    else if (!equal(old, theirs) && !equal(own, theirs)) conflicts.set(`rows.${uid}`, take);
  }

  const isInAll = (uid) => [base, ours, stored].every((document) => rowOf(document, uid));
  const [old, own, theirs] = [base, ours, stored].map((document) =>
    uidsOf(document).filter(isInAll),
  );
  const hasOrderConflict = ![
    [old, own],
    [old, theirs],
    [own, theirs],
  ].some(([a, b]) => equal(a, b));
  return {
    merged,
    conflicts,
    order: equal(old, own) ? theirs : own,
    storedOrder: theirs,
    hasOrderConflict,
  };
}
