// Objects that MobX, valtio and Vue have wrapped.
import { changes, isChanged, revert, saveIfChanged, snapshot, toJson } from 'changecheck';
import { autorun, configure, isObservableProp, makeAutoObservable, observable } from 'mobx';
import { proxy } from 'valtio/vanilla';
import { proxyMap, proxySet } from 'valtio/vanilla/utils';
import { describe, expect, test } from 'vitest';
import { computed, reactive, toRaw } from 'vue';
import { Box, pathsOf } from '../support/fixtures.js';

configure({ enforceActions: 'never' });

const data = (map, set) => ({ a: 1, b: 2, list: [{ n: 1 }, { n: 2 }], map, set });

const STORES = [
  ['MobX', () => observable(data(new Map([['k', { n: 1 }]]), new Set([1])))],
  ['valtio', () => proxy(data(proxyMap([['k', { n: 1 }]]), proxySet([1])))],
  ['Vue', () => reactive(data(new Map([['k', { n: 1 }]]), new Set([1])))],
];

const EDITS = [
  ['a', (store) => (store.a = 5)],
  ['a', (store) => delete store.a],
  ['c', (store) => (store.c = { n: 3 })],
  ['list.0', (store) => store.list.shift()],
  ['list.1.n', (store) => store.list[1].n++],
  ['list.2', (store) => store.list.push({ n: 3 })],
  ['map.k', (store) => store.map.set('k', 2)],
  ['map.k', (store) => store.map.delete('k')],
  ['map.k.n', (store) => store.map.get('k').n++],
  ['set.2', (store) => store.set.add(2)],
  ['set.1', (store) => store.set.clear()],
];

describe.each(STORES)('%s', (_, makeStore) => {
  test.each(EDITS)('an edit at %s is seen and reverted: %s', (path, edit) => {
    const store = snapshot(makeStore());
    const before = toJson(store);
    expect(isChanged(store)).toBe(false);
    edit(store);
    expect([isChanged(store), pathsOf(changes(store))]).toEqual([true, [path]]);
    revert(store);
    expect([toJson(store), isChanged(store)]).toEqual([before, false]);
  });

  test.each(EDITS)('an edit at %s is saved: %s', async (path, edit) => {
    const store = snapshot(makeStore());
    edit(store);
    const written = [];
    await saveIfChanged(store, ({ fields, json, assign }) => {
      written.push(Object.keys(fields), json(), typeof JSON.stringify(fields));
      assign({ b: { version: 2 } });
    });
    expect(written).toEqual([[path.split('.')[0]], { ...toJson(store), b: 2 }, 'string']);
    expect([store.b.version, isChanged(store)]).toEqual([2, false]);
  });

  test('a list that is filtered without loss is unchanged', () => {
    const store = snapshot(makeStore());
    store.list = store.list.filter(() => true);
    expect(isChanged(store)).toBe(false);
  });
});

describe('MobX', () => {
  test('a deleted field is observable again after revert', () => {
    const store = snapshot(observable({ a: 1, b: 2 }));
    delete store.a;
    revert(store);
    const seen = [];
    const stop = autorun(() => seen.push(store.a + store.b));
    store.a = 10;
    store.b = 20;
    stop();
    expect(seen).toEqual([3, 12, 30]);
  });

  test('a class keeps its observable fields through revert', () => {
    class Todo {
      title = 'a';
      tags = ['x'];

      constructor() {
        makeAutoObservable(this);
      }
    }
    const todo = snapshot(new Todo());
    Object.assign(todo, { title: 'b', tags: ['y'] });
    revert(todo);
    expect([toJson(todo), isObservableProp(todo, 'title')]).toEqual([
      { title: 'a', tags: ['x'] },
      true,
    ]);
  });
});

describe('Vue, with a checker that was snapshotted raw', () => {
  const rawParent = () =>
    snapshot(new Box({ text: 'a', kids: [new Box({ n: 1 }), { n: 2 }], set: new Set([{ n: 3 }]) }));

  test('proxies that end up in the data are the objects behind them', () => {
    const parent = reactive(rawParent());
    parent.kids = parent.kids.filter(() => true);
    parent.set = new Set(parent.set);
    expect([parent.isChanged(), toRaw(parent).isChanged(), changes(parent)]).toEqual([
      false,
      false,
      [],
    ]);
    parent.kids[0].n = 5;
    expect(pathsOf(changes(toRaw(parent)))).toEqual(['kids.0.n']);
  });

  test('revert through the proxy updates the page', () => {
    const parent = reactive(rawParent());
    const page = computed(() => [parent.text, ...parent.kids.map(({ n }) => n)].join());
    parent.text = 'b';
    parent.kids[0].n = 5;
    parent.kids[1].n = 6;
    expect(page.value).toBe('b,5,6');
    revert(parent);
    expect(page.value).toBe('a,1,2');
  });

  test('a computed follows edits', () => {
    const parent = reactive(rawParent());
    const isDirty = computed(() => parent.isChanged());
    expect(isDirty.value).toBe(false);
    parent.kids[0].n = 5;
    expect(isDirty.value).toBe(true);
  });
});
