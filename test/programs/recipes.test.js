// The guide's recipes for state libraries, each taken from the page and run in the real library.
import { once } from 'node:events';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import {
  ChangeChecker,
  changedFields,
  rebase,
  revert,
  saveAllChanged,
  saveIfChanged,
  snapshot,
} from 'changecheck';
import { buildSync, transformSync } from 'esbuild';
import { freeze } from 'immer';
import sqlite from 'node-sqlite3-wasm';
import { createPinia, defineStore } from 'pinia';
import { createElement } from 'react';
import { renderToString } from 'react-dom/server';
import { legacy_createStore as createReduxStore } from 'redux';
import { compileModule } from 'svelte/compiler';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { computed, reactive, ref, watch, watchSyncEffect } from 'vue';
import { createStore } from 'zustand/vanilla';
import { codeBlocks } from '../support/code-blocks.js';
import { node, ROOT } from '../support/run.js';
import { nextTurn } from '../support/writer.js';

// Inside the package, so that the recipes can import it by name.
const folder = join(ROOT, 'reports/recipes');
const load = (name) => import(pathToFileURL(join(folder, `${name}.js`)));

beforeAll(() => {
  mkdirSync(folder, { recursive: true });
  const marks = {
    vue: "'vue'",
    svelte: "'svelte/",
    react: "'react'",
    store: "'zustand'",
    http: 'fetch(',
  };
  const draft = readFileSync(join(ROOT, 'examples/react/draft.ts'), 'utf8');
  writeFileSync(join(folder, 'draft.js'), transformSync(draft, { loader: 'ts' }).code);
  for (const [name, mark] of Object.entries(marks)) {
    const { code } = codeBlocks('docs/guide.md').find((block) => block.code.includes(mark));
    writeFileSync(join(folder, `${name}.js`), transformSync(code, { loader: 'ts' }).code);
  }
});

afterAll(() => rmSync(folder, { recursive: true }));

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

test('the React recipe keeps a draft for each record, which saves after its form has gone', async () => {
  const { useSheet } = await load('react');
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const write = vi.fn(async (sheet) => ({ ...sheet, version: sheet.version + 1 }));
  function show(id) {
    let shown;
    const Form = () => void (shown = useSheet({ id, version: 1, rows: [] }, { write }));
    renderToString(createElement(Form));
    return shown;
  }
  const rows = [{ id: 'key', text: 'typed' }];
  show(1)[1].edit((sheet) => ({ ...sheet, rows }));
  expect([show(2)[0].unsaved, show(1)[0].unsaved]).toEqual([[], ['rows']]);
  await vi.advanceTimersByTimeAsync(5000);
  expect(show(1)[0]).toMatchObject({ value: { version: 2, rows }, unsaved: [] });
  expect(write).toHaveBeenCalledOnce();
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

test('the HTTP recipe sends what changed, and keeps it if the server refuses', async () => {
  const { saveUser } = await load('http');
  const statuses = [503, 204, 204];
  const bodies = [];
  const server = createServer(async (request, response) => {
    bodies.push(await json(request));
    response.writeHead(statuses.shift()).end();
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
  await expect(saveUser(user)).rejects.toThrow('not saved: 503');
  const saving = saveUser(user);
  user.name = 'Ada King';
  expect([await saving, await saveUser(user), await saveUser(user)]).toEqual([true, true, false]);
  const moved = { address: { city: 'York' } };
  expect(bodies).toEqual([moved, moved, { name: 'Ada King' }]);
});
