// The laws on deeply frozen state, which is edited by replacing it. They must give the answers that
// the same steps give on state that is merely under `copyOnWrite`, where a check reads everything.
import { isDeepStrictEqual } from 'node:util';
import {
  accept,
  changedFields,
  changes,
  checkpoint,
  isChanged,
  rebase,
  revert,
  saveIfChanged,
  snapshot,
  toJson,
  toJsonPatch,
  watch,
} from 'changecheck';
import fc from 'fast-check';
import jsonPatch from 'fast-json-patch';
import { expect, test } from 'vitest';
import { SETTINGS } from './support/documents.js';

const { value: anyValue } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.nat(2),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(fc.constantFrom('a', 'b'), tie('value'), { noNullPrototype: true }),
  ),
}));

const anyPath = fc
  .array(fc.constantFrom('a', 'b', 0, 1), { maxLength: 3 })
  .map((keys) => ['state', ...keys]);

const STEPS = [
  'edit',
  'edit',
  'edit',
  'undo',
  'snapshot',
  'accept',
  'revert',
  'rebase',
  'take stored',
  'assign',
];
const anyStep = fc.record({
  name: fc.constantFrom(...STEPS),
  path: anyPath,
  value: anyValue,
  index: fc.nat(9),
});

function deepFreeze(value) {
  if (typeof value === 'object') Object.values(Object.freeze(value)).forEach(deepFreeze);
  return value;
}

/** A copy with `value` at the path, or as far down it as there are containers. */
function withValueAt(holder, [key, ...rest], value) {
  const fits =
    typeof holder === 'object' &&
    (Array.isArray(holder) ? key <= holder.length : typeof key === 'string');
  if (!fits) return value;
  return Object.assign(Array.isArray(holder) ? [...holder] : { ...holder }, {
    [key]: withValueAt(holder[key], rest, value),
  });
}

async function answersAfter(first, steps, prepare, options) {
  const target = snapshot({ state: prepare(structuredClone(first)) }, options);
  const [step, watcher] = [checkpoint(target), watch(target)];
  const history = [target.state];
  const answers = [];
  for (const { name, path, value, index } of steps) {
    const edited = (state) => prepare(withValueAt(state, path.slice(1), structuredClone(value)));
    const earlier = history[index % history.length];
    const before = toJson(target);
    await {
      edit: () => (target.state = edited(target.state)),
      undo: () => (target.state = earlier),
      snapshot: () => snapshot(target),
      accept: () => accept(target, path),
      // A path that ends at an index may be refused, if the elements after it would shift.
      revert: () => revert(target, typeof path.at(-1) === 'number' ? ['state'] : path),
      rebase: () => rebase(target, { state: structuredClone(edited(earlier)) }),
      'take stored': () =>
        rebase(target, { state: structuredClone(edited(earlier)) }).forEach(({ takeStored }) =>
          takeStored(),
        ),
      assign: () =>
        saveIfChanged(
          target,
          ({ assign }) => ((target.state = edited(target.state)), assign({ state: earlier })),
        ),
    }[name]();
    history.push(prepare(target.state));
    expect([changes(target).length > 0, 'state' in changedFields(target)]).toEqual([
      isChanged(target),
      isChanged(target),
    ]);
    expect(step.isChanged()).toBe(
      !isDeepStrictEqual(toJson(target).state, JSON.parse(JSON.stringify(first))),
    );
    expect(watcher.flush().length > 0).toBe(!isDeepStrictEqual(toJson(target), before));
    answers.push([toJson(target), isChanged(target), isChanged(target, path)]);
  }
  const [patch, edited] = [toJsonPatch(target), toJson(target)];
  revert(target);
  expect([
    isChanged(target),
    jsonPatch.applyPatch(toJson(target), patch, true).newDocument,
  ]).toEqual([false, edited]);
  return [answers, toJson(target)];
}

test('frozen state obeys the laws, and is answered as state that is not frozen', () => {
  const property = fc.asyncProperty(
    anyValue,
    fc.array(anyStep, { maxLength: 8 }),
    async (first, steps) => {
      expect(await answersAfter(first, steps, deepFreeze)).toEqual(
        await answersAfter(first, steps, (state) => state, { copyOnWrite: ['state'] }),
      );
    },
  );
  return fc.assert(property, SETTINGS);
});
