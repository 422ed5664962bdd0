// A versioned store, and the four ways in which a save is applied to it.
import jsonPatch from 'fast-json-patch';
import mergePatch from 'json-merge-patch';
import { update } from 'mingo';
import { clone } from './model.js';

/** A column holds the key of a link. */
export function toColumns(fields) {
  const entries = Object.entries(fields).filter(([key]) => key !== 'rows');
  const columnOf = (key, value) => (key === 'meta' ? { ...value } : (value?.id ?? value));
  return Object.fromEntries(entries.map(([key, value]) => [key, columnOf(key, value)]));
}

function setColumns(row, { fields, removedFields }) {
  Object.assign(row, toColumns(fields));
  for (const name of removedFields) delete row[name];
}

function writeChildRows(document, save) {
  setColumns(document, save);
  const { added, updated, removed } = save.members('rows');
  document.rows = document.rows.filter((row) => !removed.some(({ id }) => id === row.id));
  for (const member of updated)
    setColumns(
      document.rows.find(({ id }) => id === member.json().id),
      member,
    );
  for (const { fields } of added) document.rows.push(toColumns(fields));
  return document;
}

export const FORMATS = {
  'child rows': writeChildRows,
  'JSON Patch': (document, save) => jsonPatch.applyPatch(document, save.patch(), true).newDocument,
  'merge patch': (document, save) => mergePatch.apply(document, save.mergePatch()),
  'MongoDB update': (document, save) => (update(document, save.mongoUpdate()), document),
};

export class VersionConflict extends Error {}

export class Store {
  #lastId = 100;

  constructor(document, format) {
    this.document = document;
    this.format = format;
  }

  /** Applies a save, and returns the document as that left it, before the store added its own values. */
  write(save) {
    if (save.target.version !== this.document.version) throw new VersionConflict();
    const written = FORMATS[this.format](clone(this.document), save);
    const document = clone(written);
    document.meta.revision = ++document.version;
    for (const row of document.rows) if (typeof row.id !== 'number') row.id = ++this.#lastId;
    this.document = document;
    return written;
  }
}
