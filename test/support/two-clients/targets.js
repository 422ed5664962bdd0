// Each kind of target opens a document, and edits it as its users would.
import { deepStrictEqual, ok } from 'node:assert';
import { changedFields, snapshot } from 'changecheck';
import { freeze, produce } from 'immer';
import { observable, runInAction } from 'mobx';
import { proxy } from 'valtio/vanilla';
import { reactive } from 'vue';
import { Box, Linked } from '../fixtures.js';
import { clone } from './model.js';
import { toColumns } from './stores.js';

export const documentOf = (target) => ({
  ...toColumns(target),
  rows: [...target.rows].map(toColumns),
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
};
