// Random documents without cycles, and random edits to them.
import fc from 'fast-check';
import { Box, Point } from './fixtures.js';

export const SETTINGS = {
  seed: Number(process.env.SEED ?? 612),
  numRuns: Number(process.env.RUNS ?? 300),
};

const KEYS = ['a', 'b', 'id'];
const primitive = fc.constantFrom(1, 2, 3, 'x', null);

/** A plan is data from which any number of equal, separate values can be built. */
const plansOf = (...kindsWithEntries) =>
  fc.letrec((tie) => ({
    entries: fc.array(fc.tuple(fc.constantFrom(...KEYS), tie('plan')), { maxLength: 4 }),
    plan: fc.oneof(
      { maxDepth: 3, depthSize: 'large' },
      primitive,
      fc.record({ kind: fc.constant('date'), time: fc.nat(2) }),
      fc.record({ kind: fc.constant('set'), items: fc.array(primitive, { maxLength: 3 }) }),
      fc.record({ kind: fc.constant('array'), items: fc.array(tie('plan'), { maxLength: 4 }) }),
      fc.record({
        kind: fc.constant('rows'),
        ids: fc.array(fc.option(fc.nat(4)), { maxLength: 5 }),
      }),
      fc.record({
        kind: fc.constantFrom('object', 'object', 'map', ...kindsWithEntries),
        entries: tie('entries'),
      }),
    ),
  }));

function documentsOf({ plan, entries }) {
  const edit = fc.record({ place: fc.nat(50), action: fc.nat(5), index: fc.nat(5), plan });
  return [fc.record({ kind: fc.constant('object'), entries }), fc.array(edit, { maxLength: 5 })];
}

export const [anyDocument, anyEdits] = documentsOf(plansOf('checker'));

/** The same, with instances of Point, which need `deep`, and checkers that have that option. */
export const WITH_INSTANCES = documentsOf(plansOf('deepChecker', 'instance', 'instance'));

class DeepBox extends Box {
  static changeOptions = { deep: [Point] };
}

/** The ways in which the formats' random tests treat lists. */
export const LIST_OPTIONS = [
  ['no options', undefined],
  ['matchBy', { matchBy: [{ path: '**', key: 'id' }] }],
  ['matchBy with a function', { matchBy: [{ path: '**', key: (element) => element.id }] }],
  ['unordered', { unordered: ['**'] }],
  ['both', { matchBy: [{ path: '**', key: 'id' }], unordered: ['**'] }],
];

export function build(plan) {
  const pairs = () => plan.entries.map(([key, part]) => [key, build(part)]);
  const builders = {
    date: () => new Date(plan.time),
    set: () => new Set(plan.items),
    array: () => plan.items.map(build),
    rows: () => plan.ids.map((id) => ({ id, a: 1 })),
    object: () => Object.fromEntries(pairs()),
    map: () => new Map(pairs()),
    checker: () => new Box(Object.fromEntries(pairs())),
    instance: () => Object.assign(new Point(0), Object.fromEntries(pairs())),
    deepChecker: () => new DeepBox(Object.fromEntries(pairs())),
  };
  return plan?.kind ? builders[plan.kind]() : plan;
}

const isContainer = (value) =>
  typeof value === 'object' && value !== null && !(value instanceof Date);
const valuesIn = (container) => [...(container.values?.() ?? Object.values(container))];
const containersIn = (value) =>
  isContainer(value) ? [value, ...valuesIn(value).flatMap(containersIn)] : [];

function editArray(array, { action, index, plan }) {
  const at = index % (array.length || 1);
  const copyOf = (item) => (item?.constructor === Object ? { ...item } : item);
  const edits = [
    () => array.splice(index, 0, build(plan)),
    () => array.splice(at, 1),
    () => array.splice(at, 1, build(plan)),
    () => array.push(...array.splice(at, 1)),
    () => array.reverse(),
    () => array.splice(0, Infinity, ...array.map(copyOf)),
  ];
  edits[action]();
}

export function applyEdits(root, edits) {
  for (const edit of edits) {
    const containers = containersIn(root);
    const container = containers[edit.place % containers.length];
    const key = KEYS[edit.index % KEYS.length];
    const isRemoval = edit.action === 0;
    if (Array.isArray(container)) editArray(container, edit);
    else if (container instanceof Set) container[edit.action % 2 ? 'add' : 'delete'](edit.index);
    else if (container instanceof Map)
      container[isRemoval ? 'delete' : 'set'](key, build(edit.plan));
    else if (isRemoval) delete container[key];
    else container[key] = build(edit.plan);
  }
}
