// A versioned store, and the four ways in which a save is applied to it.
import jsonPatch from 'fast-json-patch';
import mergePatch from 'json-merge-patch';
import { update } from 'mingo';
import { clone } from './model.js';

/** A backing field is stored in the column of its accessor. */
export const byColumn = (fields) =>
  Object.fromEntries(
    Object.entries(fields).map(([name, value]) => [name.replace(/^_/, ''), value]),
  );

/** A column holds the key of a link. */
export function toColumns(fields) {
  const entries = Object.entries(byColumn(fields)).filter(([key]) => key !== 'rows');
  const columnOf = (key, value) => (key === 'meta' ? { ...value } : (value?.id ?? value));
  return Object.fromEntries(entries.map(([key, value]) => [key, columnOf(key, value)]));
}

const withoutUndefined = (row) =>
  Object.fromEntries(Object.entries(row).filter(([, value]) => value !== undefined));

function setColumns(row, { fields, removedFields }) {
  Object.assign(row, toColumns(fields));
  for (const name of removedFields) delete row[name.replace(/^_/, '')];
}

function writeChildRows(document, save, rowsPath) {
  setColumns(document, save);
  const { added, updated, removed } = save.members(rowsPath);
  document.rows = document.rows.filter((row) => !removed.some(({ id }) => id === row.id));
  for (const member of updated)
    setColumns(
      document.rows.find(({ id }) => id === byColumn(member.json()).id),
      member,
    );
  for (const { fields } of added) document.rows.push(withoutUndefined(toColumns(fields)));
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
  write(save, rowsPath) {
    if (save.target.version !== this.document.version) throw new VersionConflict();
    const written = FORMATS[this.format](clone(this.document), save, rowsPath);
    const document = clone(written);
    document.meta.revision = ++document.version;
    for (const row of document.rows) if (typeof row.id !== 'number') row.id = ++this.#lastId;
    this.document = document;
    return written;
  }
}
