// Each kind of target opens a document, and edits it as its users would.
import { deepStrictEqual, ok } from 'node:assert';
import { changedFields, snapshot } from 'changecheck';
import { freeze, produce } from 'immer';
import { observable, runInAction } from 'mobx';
import { proxy } from 'valtio/vanilla';
import { reactive } from 'vue';
import { ACCESSOR_KINDS, makerOf } from '../accessors.js';
import { Box, Linked } from '../fixtures.js';
import { clone } from './model.js';
import { toColumns } from './stores.js';

const ACCESSORS = { document: ['title', 'version', 'meta', 'rows'], row: ['id', 'text', 'qty'] };

/** An object's fields, with its accessors in place of whatever is behind them. */
function fieldsOf(object, accessors) {
  const names = [...Object.keys(object).filter((name) => name[0] !== '_'), ...accessors];
  return Object.fromEntries(
    names
      .filter((name) => name in object && object[name] !== undefined)
      .map((name) => [name, object[name]]),
  );
}

export const documentOf = (target) => ({
  ...toColumns(fieldsOf(target, ACCESSORS.document)),
  rows: [...target.rows].map((row) => toColumns(fieldsOf(row, ACCESSORS.row))),
});

const deepFreeze = (state) => freeze(state, true);
const same = (value) => value;

/** It goes on editing the rows that it first saw, so a row that leaves the list loses its edits. */
function mutable(
  document,
  options,
  { wrap = same, makeRow = same, link = same, act = (work) => work(), check } = {},
) {
  const target = snapshot(
    wrap({ ...document, owner: link(document.owner), rows: document.rows.map(makeRow) }),
    options,
  );
  const held = new Map();
  const holdRows = () => target.rows.forEach((row) => held.has(row.uid) || held.set(row.uid, row));
  holdRows();
  return {
    target,
    edit: (recipe) => act(() => recipe(target, { makeRow, link, rowOf: (uid) => held.get(uid) })),
    act,
    receive: same,
    forget: (uid) => held.delete(uid),
    check() {
      for (const uid of held.keys())
        if (!target.rows.some((row) => row.uid === uid)) held.delete(uid);
      holdRows();
      check?.();
    },
  };
}

/** It notes every state that it has had, to prove that none was edited afterwards. */
function immutable(document, options, update, receive = same) {
  const target = snapshot({ ...update(document, () => {}) }, options);
  const history = new Map();
  const textOf = (value) => JSON.stringify(value);
  const note = () =>
    [target.meta, target.rows].forEach(
      (part) => history.has(part) || history.set(part, textOf(part)),
    );
  note();
  return {
    target,
    // A copy of a row without a key could not be told from a new row.
    needsKeys: true,
    receive,
    edit(recipe) {
      const tools = (draft) => ({
        makeRow: same,
        link: same,
        rowOf: (uid) => draft.rows.find((row) => row.uid === uid),
      });
      Object.assign(
        target,
        update({ ...target }, (draft) => void recipe(draft, tools(draft))),
      );
    },
    act: (work) => work(),
    forget() {},
    check() {
      note();
      for (const [part, text] of history) ok(textOf(part) === text, 'borrowed data was edited');
    },
  };
}

function withEntities(document, options) {
  const people = [0, 1, 2].map((id) => snapshot(new Linked({ id, name: 'saved' })));
  for (const person of people) person.name = 'pending';
  return mutable(document, options, {
    wrap: (fields) => new Linked(fields),
    makeRow: (row) => new Box({ ...row, maker: people[row.maker] }),
    link: (id) => people[id],
    check: () =>
      people.forEach((person, id) =>
        deepStrictEqual([person.id, changedFields(person)], [id, { name: 'pending' }]),
      ),
  });
}

function withAccessors(kind) {
  const [wrap, makeRow] = Object.values(ACCESSORS).map((names) => makerOf(kind, names));
  return (document, { unordered }) => {
    const options = {
      include: kind.includes ? ACCESSORS.document : [],
      matchBy: ['rows', '_rows'].map((path) => ({ path, key: 'id' })),
      unordered: unordered.flatMap((path) => [path, `_${path}`]),
    };
    const memory = mutable(document, options, { wrap, makeRow });
    // A getter may give a copy, so its users edit that and set it again.
    const edit = (recipe) =>
      memory.edit((target, tools) => {
        const { title, owner, meta, rows } = target;
        const fields = { title, owner, meta, rows };
        recipe(fields, tools);
        Object.assign(target, fields);
      });
    return { ...memory, edit, rowsPath: kind.includes ? 'rows' : '_rows' };
  };
}

export const TARGETS = {
  'plain objects': mutable,
  checkers: (document, options) =>
    mutable(document, options, {
      wrap: (fields) => new Box(fields),
      makeRow: (row) => new Box(row),
    }),
  'entities with links': withEntities,
  Vue: (document, options) => mutable(document, options, { wrap: reactive }),
  MobX: (document, options) => mutable(document, options, { wrap: observable, act: runInAction }),
  valtio: (document, options) => mutable(document, options, { wrap: proxy }),
  'frozen immer state': (document, options) =>
    immutable(document, options, (state, recipe) => produce(deepFreeze(state), recipe), deepFreeze),
  'state under copyOnWrite': (document, options) =>
    immutable(document, { ...options, copyOnWrite: ['*'] }, (state, recipe) => {
      const next = clone(state);
      recipe(next);
      return next;
    }),
  ...Object.fromEntries(
    Object.entries(ACCESSOR_KINDS).map(([name, kind]) => [name, withAccessors(kind)]),
  ),
};
