// The entities of the simulated worlds, which use every option, and the stores that hold them.
import { deepStrictEqual } from 'node:assert';
import { markChanged, revert } from 'changecheck';
import { deepEqual } from 'fast-equals';
import jsonPatch from 'fast-json-patch';
import mergePatch from 'json-merge-patch';
import { Box, Point } from './fixtures.js';

class Stamp extends Point {}

const COLOURS = [{ name: 'red' }, { name: 'blue' }];

export const OPTIONS = {
  ignore: ['cache'],
  byReference: ['colour'],
  include: ['secret'],
  deep: [Point],
  compareBy: [{ type: Stamp, key: ({ x }) => x }],
  matchBy: [{ path: 'kids', key: 'id' }],
  unordered: ['labels'],
};

export class Entity extends Box {
  static changeOptions = OPTIONS;
  #secret = 0;

  constructor(id) {
    super({ id, n: 0, tags: ['x', 'y'], meta: { n: 0, version: 0 }, kids: [], cache: 0 });
    Object.assign(this, { at: new Point(0), stamp: new Stamp(0), colour: COLOURS[0] });
    Object.assign(this, { map: new Map(), set: new Set(), labels: ['x', 'y'], when: new Date(0) });
  }

  get secret() {
    return this.#secret;
  }

  set secret(value) {
    this.#secret = value;
  }
}

const toggle = (list, item, index) =>
  list.includes(item) ? list.splice(list.indexOf(item), 1) : list.splice(index, 0, item);

/** There are few values, so that an edit often leads back to an earlier state. */
export const EDITS = [
  (entity, n) => (entity.n = n),
  (entity, n) => (entity.n = n),
  (entity, n) => (entity.meta.n = n),
  (entity, n) => toggle(entity.tags, 'xyz'[n], n),
  (entity) => entity.tags.reverse(),
  (entity, n) => toggle(entity.labels, 'xyz'[n], n),
  (entity) => entity.labels.reverse(),
  (entity, n) => (n ? (entity.extra = [n]) : delete entity.extra),
  (entity, n) => (entity.cache = n),
  (entity, n) => (entity.secret = n),
  (entity, n) => (entity.at.x = n),
  (entity, n) => (n ? (entity.stamp.x = n) : (entity.stamp = new Stamp(0))),
  (entity, n) => (entity.colour = COLOURS[n % 2]),
  (entity, n) => (n ? entity.map.set('key', { n }) : entity.map.delete('key')),
  (entity, n) => entity.set.delete(n) || entity.set.add(n),
  (entity, n) => entity.when.setTime(n),
  (entity) => markChanged(entity),
  (entity) => revert(entity),
];

/** Edits an entity of some level, or gives it a child from the next level, or takes one away. */
export function editLevels(levels, dice, edits = EDITS) {
  const depth = dice.below(levels.length);
  const entity = dice.pick(levels[depth]);
  if (depth === levels.length - 1 || dice.below(3)) return dice.pick(edits)(entity, dice.below(3));
  if (dice.below(4) === 0) return entity.kids.reverse();
  return toggle(entity.kids, dice.pick(levels[depth + 1]), dice.below(3));
}

export function linkLevels(levels, dice) {
  levels.slice(1).forEach((children, depth) => {
    for (const holder of levels[depth]) holder.kids = dice.some(children);
  });
}

/** What should be stored of a value, worked out without the library. */
export function documentOf(value) {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Date) return value.toISOString();
  if (Array.isArray(value) || value instanceof Set) return [...value].map(documentOf);
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  if (value instanceof Entity) entries.push(['secret', value.secret]);
  const stored = entries.filter(([key]) => key !== 'cache');
  return Object.fromEntries(stored.map(([key, item]) => [key, documentOf(item)]));
}

/** The order of a Set or an `unordered` array is no change, so a store may lag behind in it. */
function inOneOrder(document) {
  const kids = document.kids.map((kid) => (kid.kids ? inOneOrder(kid) : kid));
  return { ...document, kids, set: document.set.toSorted(), labels: document.labels.toSorted() };
}

/** Each takes the stored document and a save, and returns the next document. */
const FEEDS = {
  json: (_, save) => save.json(),
  patch: (document, save) => jsonPatch.applyPatch(document, save.patch(), true).newDocument,
  mergePatch: (document, save) => mergePatch.apply(document, save.mergePatch()),
  fields(document, { fields }) {
    const entries = Object.entries({ ...document, ...documentOf(fields) });
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  },
};

/** One target's document, kept once for each way of feeding a store. */
export class Store {
  version = 0;

  /** @param view Gives the part of a document that this store is responsible for. */
  constructor(target, view = (document) => document, feeds = FEEDS) {
    Object.assign(this, { target, view, feeds });
    this.documents = Object.fromEntries(
      Object.keys(feeds).map((name) => [name, documentOf(target)]),
    );
  }

  /** The store counts versions inside `meta`, and tells the writer. */
  write(save) {
    this.version++;
    for (const [name, feed] of Object.entries(this.feeds)) {
      this.documents[name] = feed(this.documents[name], save);
      this.documents[name].meta.version = this.version;
    }
    save.assign({ meta: { ...this.documents.json.meta } });
  }

  /** Returns the way to roll back to this moment. */
  savepoint() {
    const { version, documents } = structuredClone({
      version: this.version,
      documents: this.documents,
    });
    return () => Object.assign(this, { version, documents });
  }

  check() {
    const expected = inOneOrder(this.view(documentOf(this.target)));
    for (const [name, document] of Object.entries(this.documents)) {
      const stored = inOneOrder(this.view(document));
      if (deepEqual(stored, expected)) continue;
      const message = `the store fed by ${name} lost an edit of ${this.target.id}`;
      deepStrictEqual({ [message]: stored }, { [message]: expected });
    }
  }
}

/** Feeds for a row that holds only the ids of its children, so that it skips what is said of them. */
export const ROW_FEEDS = {
  json: FEEDS.json,
  fields: FEEDS.fields,
  patch(document, { patch, json }) {
    const own = patch().filter(({ path }) => !path.startsWith('/kids'));
    const patched = jsonPatch.applyPatch(document, own, true).newDocument;
    const isListed = own.length < patch().length;
    return isListed ? { ...patched, kids: json().kids } : patched;
  },
};
