// The manual's recipes for state libraries, each taken from the page and run in the real library.
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import {
  blindSpots,
  ChangeChecker,
  changedFields,
  rebase,
  revert,
  saveAllChanged,
  saveIfChanged,
  snapshot,
  withChangeChecker,
} from 'changecheck';
import { buildSync } from 'esbuild';
import { freeze } from 'immer';
import sqlite from 'node-sqlite3-wasm';
import { createPinia, defineStore } from 'pinia';
import { createElement } from 'react';
import { renderToString } from 'react-dom/server';
import { legacy_createStore as createReduxStore } from 'redux';
import { compile, compileModule } from 'svelte/compiler';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { computed, reactive, ref, watch, watchSyncEffect } from 'vue';
import { createStore } from 'zustand/vanilla';
import { codeBlocks } from '../support/code-blocks.js';
import { useRecipes } from '../support/recipes.js';
import { node, ROOT } from '../support/run.js';
import { nextTurn } from '../support/writer.js';

const recipes = useRecipes();
const { folder } = recipes;
const MARKS = {
  vue: "'vue'",
  svelte: 'svelte/',
  react: "'react'",
  store: "'zustand'",
  http: 'fetch(',
};
const load = (name) => recipes.load('front-ends', MARKS[name]);
recipes.write('draft', readFileSync(join(ROOT, 'examples/react/draft.ts'), 'utf8'));

describe('the Vue recipe', () => {
  test.each([
    ['a reactive object', reactive],
    ["a ref's value", (state) => ref(state).value],
    [
      "a Pinia store's $state",
      (state) => defineStore('form', { state: () => state })(createPinia()).$state,
    ],
  ])('follows %s through its life', async (_, open) => {
    const { isUnsaved } = await load('vue');
    const form = open({ id: null, name: 'Ada' });
    const flag = computed(() => isUnsaved(form));
    const flags = [flag.value];
    const after = async (step) => (await step(), flags.push(flag.value));
    await after(() => saveIfChanged(form, ({ assign }) => assign({ id: 1 })));
    await after(() => (form.name = 'Ada King'));
    await after(() => saveIfChanged(form, () => (form.name = 'typed')));
    await after(() => saveIfChanged(form, () => {}));
    await after(() => saveIfChanged(form, expect.unreachable));
    await after(() => ((form.name = 'discarded'), revert(form)));
    await after(() => rebase(form, { name: 'refetched' }));
    expect(flags).toEqual([true, false, true, true, false, false, false, false]);
    expect({ ...form }).toEqual({ id: 1, name: 'refetched' });
  });

  test('does not rerun an effect that calls snapshot', async () => {
    await load('vue');
    const form = ref();
    let runs = 0;
    onTestFinished(watchSyncEffect(() => (runs++, (form.value = snapshot({ name: 'Ada' })))));
    form.value.name = 'Ada King';
    await saveIfChanged(form.value, () => {});
    expect([runs, form.value.name]).toEqual([1, 'Ada King']);
  });
});

test('the Svelte recipe follows a form through its life, and reruns no effect', async () => {
  await load('svelte');
  const source = readFileSync(join(ROOT, 'test/support/svelte-form.js'), 'utf8');
  const [entry, outfile] = ['form.js', 'bundle.js'].map((name) => join(folder, name));
  writeFileSync(entry, compileModule(source, { generate: 'client' }).js.code);
  // Only Svelte's build for browsers runs effects.
  buildSync({ entryPoints: [entry], outfile, bundle: true, format: 'esm', platform: 'browser' });
  expect(JSON.parse(await node([outfile]))).toEqual({
    flags: [false, true, true, false, false, false, false, true, false],
    runs: { plain: 1, untracked: 1 },
    name: 'refetched',
  });
});

test('a Svelte class sees its $state through include, and not without', async () => {
  const page = readFileSync(join(ROOT, 'docs/front-ends.md'), 'utf8');
  const [source] = page.match(/(?<=```svelte\n)[^`]*/);
  const { js } = compile(source, { generate: 'client' });
  const { Todo } = await import(recipes.write('todo', js.code));
  const todos = [snapshot(new Todo()), snapshot(new Todo(), {})];
  for (const todo of todos) todo.text = 'typed';
  expect(todos.map(changedFields)).toEqual([{ text: 'typed' }, {}]);
});

describe('the React recipe', () => {
  /** Renders one form for each sheet under one provider, and returns what each was given. */
  async function render(sheets, server, onRender = () => {}) {
    const { DraftProvider, useSheet } = await load('react');
    const shown = [];
    const Form = ({ sheet }) => void onRender(shown[shown.push(useSheet(sheet, server)) - 1]);
    const forms = sheets.map((sheet, key) => createElement(Form, { sheet, key }));
    renderToString(createElement(DraftProvider, null, forms));
    return shown;
  }
  const sheet = (id, rows = []) => ({ id, version: 1, rows });
  const rows = [{ id: 'key', text: 'typed' }];

  test('keeps a draft for each record, which saves after its form has gone', async () => {
    await load('react');
    vi.useFakeTimers();
    onTestFinished(() => vi.useRealTimers());
    const write = vi.fn(async (sheet) => ({ ...sheet, version: sheet.version + 1 }));
    const edits = [(value) => ({ ...value, rows })];
    const type = ([, draft]) => edits.length > 0 && draft.edit(edits.pop());
    const [, [other], [again, draft]] = await render(
      [1, 2, 1].map((id) => sheet(id)),
      { write },
      type,
    );
    expect([other.unsaved, again.unsaved]).toEqual([[], ['rows']]);
    await vi.advanceTimersByTimeAsync(5000);
    expect(draft.getState()).toMatchObject({ value: { version: 2, rows }, unsaved: [] });
    expect(write).toHaveBeenCalledOnce();
  });

  test('shares nothing between two server renders of one record', async () => {
    await render([sheet(1, rows)]);
    const [[{ value }]] = await render([sheet(1)]);
    expect(value.rows).toEqual([]);
  });
});

function reduxStore(state) {
  const store = createReduxStore((old = state, { slice }) => freeze({ ...old, ...slice }, true));
  return { ...store, setState: (slice) => store.dispatch({ type: 'replace', slice }) };
}

test.each([
  ['zustand', (state) => createStore(() => state)],
  ['Redux', reduxStore],
])("the React recipe follows %s's state through its life", async (_, makeStore) => {
  const { draftIn } = await load('store');
  const store = makeStore({ form: { name: '', about: '' } });
  const edit = (fields) => store.setState({ form: { ...store.getState().form, ...fields } });
  let stored = { version: 0 };
  const draft = draftIn(store, {
    read: async () => stored,
    write: (value) =>
      nextTurn().then(() => (stored = { ...value, id: 1, version: stored.version + 1 })),
  });

  edit({ name: 'Ada' });
  const saving = draft.save();
  await Promise.resolve();
  edit({ about: 'typed' });
  await saving;
  expect([draft.getState().unsaved, store.getState().form.id]).toEqual([['about'], 1]);
  await Promise.all([draft.save(), draft.save()]);
  expect(stored).toEqual({ id: 1, version: 2, name: 'Ada', about: 'typed' });

  edit({ name: 'discarded' });
  draft.discard();
  const { form } = store.getState();
  stored = { ...stored, about: 'refetched' };
  await draft.refetch();
  expect([store.getState().form, draft.getState().unsaved, form.about]).toEqual([
    stored,
    [],
    'typed',
  ]);
});

describe('the remedies in the pitfalls', () => {
  test('the test of blindSpots prints a symbol key', () => {
    const { code } = codeBlocks('docs/pitfalls.md').find(({ code }) => code.includes('blindSpots'));
    const pathsIn = new Function(
      'blindSpots',
      'invoice',
      `${code.match(/^const paths.*/m)} return paths;`,
    );
    const note = new (withChangeChecker(EventTarget))();
    expect(pathsIn(blindSpots, note)).toContain('Symbol(kEvents)');
  });

  test("a subclass can add to its parent's options", () => {
    class Parent extends ChangeChecker {
      static changeOptions = { ignore: ['cache'] };
    }
    class Child extends Parent {
      static changeOptions = { ...super.changeOptions, unordered: ['tags'] };
      tags = ['a', 'b'];
    }
    expect(Object.assign(snapshot(new Child()), { cache: 1, tags: ['b', 'a'] }).isChanged()).toBe(
      false,
    );
  });

  test.each([
    ['sync', {}],
    ['pre', { link: '/7' }],
  ])('after a reaction to assign with the flush %s, %j is left to save', async (flush, fields) => {
    const form = reactive({ id: null, link: '' });
    onTestFinished(
      watch(
        () => form.id,
        (id) => (form.link = `/${id}`),
        { flush },
      ),
    );
    await saveIfChanged(form, ({ assign }) => assign({ id: 7 }));
    await nextTurn();
    expect([form.link, changedFields(form)]).toEqual(['/7', fields]);
  });
});

test('a line that moves within a batch is stored once, if all DELETEs come first', async () => {
  const db = new sqlite.Database();
  onTestFinished(() => db.close());
  db.exec('create table lines (id primary key, orderId); insert into lines values (7, 2)');
  const options = { matchBy: [{ path: 'lines', key: 'id' }] };
  const orders = [[], [{ id: 7 }]].map((lines, index) =>
    snapshot({ id: index + 1, lines }, options),
  );
  orders[0].lines.push(orders[1].lines.pop());
  await saveAllChanged(orders, (saves) => {
    for (const { members } of saves) {
      for (const { id } of members('lines').removed) db.run('delete from lines where id = ?', id);
    }
    for (const { target, members } of saves) {
      for (const { fields } of members('lines').added)
        db.run('insert into lines values (?, ?)', [fields.id, target.id]);
    }
  });
  expect(db.all('select * from lines')).toEqual([{ id: 7, orderId: 1 }]);
});

describe('the HTTP recipe', () => {
  const moved = { address: { city: 'York' } };

  /** Each answer is a status, or `lost`. A redirect leads to a login page. */
  async function open(...answers) {
    const { saveUser } = await load('http');
    const requests = [];
    const server = createServer(async (request, response) => {
      if (request.url === '/login') return response.end('Log in');
      requests.push({ key: request.headers['idempotency-key'], body: await json(request) });
      const answer = answers.shift();
      if (answer === 'lost') response.destroy();
      else response.writeHead(answer, { location: '/login' }).end();
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    // A browser resolves the recipe's relative URL against the page.
    const { fetch } = globalThis;
    vi.stubGlobal('fetch', (path, init) =>
      fetch(`http://127.0.0.1:${server.address().port}${path}`, init),
    );
    onTestFinished(() => (vi.unstubAllGlobals(), server.close()));
    const user = snapshot({ id: 7, name: 'Ada', address: { city: 'Leeds', flat: '2b' } });
    user.address.city = 'York';
    return { user, requests, save: () => saveUser(user) };
  }

  test.each([422, 302, 303])('sends what changed, and keeps it after a %i', async (status) => {
    const { user, requests, save } = await open(status, 204, 204);
    await expect(save()).rejects.toThrow(`not saved: ${status}`);
    const saving = save();
    user.name = 'Ada King';
    expect([await saving, await save(), await save()]).toEqual([true, true, false]);
    expect(requests.map(({ body }) => body)).toEqual([moved, moved, { name: 'Ada King' }]);
    expect(new Set(requests.map(({ key }) => key)).size).toBe(3);
  });

  test.each([[['lost']], [[503]], [['lost', 303]]])(
    'after %j it sends the same request, and then an edit that was undone',
    async (failures) => {
      const { user, requests, save } = await open(...failures, 204, 204);
      const saving = save();
      user.address.city = 'Leeds';
      await Promise.all([saving, save()]);
      expect(requests.pop().body).toEqual({ address: { city: 'Leeds' } });
      expect(requests).toEqual(
        Array(failures.length + 1).fill({ key: requests[0].key, body: moved }),
      );
    },
  );

  test('rejects if the answer to a lost request is a refusal', async () => {
    const { user, save } = await open('lost', 409);
    await expect(save()).rejects.toThrow('not saved: 409');
    expect(Object.keys(changedFields(user))).toEqual(['address']);
  });
});
