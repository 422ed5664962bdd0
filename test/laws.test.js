import {
  accept,
  changedFields,
  changes,
  checkpoint,
  isChanged,
  markChanged,
  revert,
  snapshot,
  toJson,
  toJsonPatch,
  watch,
} from 'changecheck';
import fc from 'fast-check';
import jsonPatch from 'fast-json-patch';
import { expect, test } from 'vitest';
import { Box, Flagged } from './support/fixtures.js';
import { build, isOurChecker, KEYS, scenarios } from './support/graphs.js';
import { differs, isRestored, remember } from './support/model.js';

const SETTINGS = {
  seed: Number(process.env.SEED ?? 612),
  numRuns: Number(process.env.RUNS ?? 500),
};

const forAll = (check, ...more) => fc.assert(fc.property(scenarios, ...more, check), SETTINGS);

/** A checker that holds a plain root has all of the root's paths in its own baseline. */
function hasCheckerOverRoot(root) {
  const holdsRoot = (object) => isOurChecker(object) && remember(object).has(root);
  return !isOurChecker(root) && [...remember(root).keys()].some(holdsRoot);
}

test('the flag agrees with the model, and with the list', () => {
  const answers = new Set();
  forAll((scenario) => {
    const { root, applyEdits } = build(scenario);
    snapshot(root);
    const memory = remember(root);
    expect(isChanged(root)).toBe(false);
    applyEdits();
    const expected = differs(memory, root, root);
    answers.add(expected);
    expect(isChanged(root)).toBe(expected);
    expect(changes(root).length > 0).toBe(expected);
    expect(Object.keys(changedFields(root)).length > 0).toBe(expected);
    for (const key of KEYS) {
      const flag = isChanged(root, [key]);
      expect([changes(root, [key]).length > 0, Object.hasOwn(changedFields(root), key)]).toEqual([
        flag,
        flag,
      ]);
    }
    expect(isChanged(snapshot(root))).toBe(false);
  });
  expect(answers.size).toBe(2);
});

test('in any web of checkers, a field is changed exactly if it leads to the edit', () => {
  const node = fc.nat(5);
  const link = fc.tuple(node, fc.constantFrom('a', 'b', 'c'), node);
  const web = fc.record({
    classes: fc.array(fc.constantFrom(Box, Flagged), { minLength: 6, maxLength: 6 }),
    links: fc.array(link, { minLength: 8, maxLength: 20 }),
    edited: fc.integer({ min: 1, max: 5 }),
    edit: fc.constantFrom(markChanged, (checker) =>
      checker.raise ? checker.raise() : checker.n++,
    ),
  });
  const property = fc.property(web, ({ classes, links, edited, edit }) => {
    const nodes = classes.map((Class) => new Class({ n: 0 }));
    for (const [from, key, to] of links) nodes[from][key] = nodes[to];
    const root = snapshot(nodes[0]);
    edit(nodes[edited]);
    const leadsToEdit = (key) => {
      const reached = new Set([root[key]]);
      for (const value of reached) {
        if (value !== root) for (const next of Object.values(value)) reached.add(next);
      }
      return reached.has(nodes[edited]);
    };
    const expected = Object.keys(root).filter(leadsToEdit);
    expect(Object.keys(changedFields(root))).toEqual(expected);
    expect(Object.keys(root).filter((key) => isChanged(root, key))).toEqual(expected);
    expect(changes(root)).toHaveLength(expected.length ? 1 : 0);
  });
  fc.assert(property, SETTINGS);
});

test('the patch turns the old JSON into the new', () => {
  forAll((scenario) => {
    const { root, applyEdits } = build(scenario, { json: true });
    const before = toJson(snapshot(root));
    applyEdits();
    expect(jsonPatch.applyPatch(before, toJsonPatch(root), true).newDocument).toStrictEqual(
      toJson(root),
    );
  });
});

test('revert leaves the target unchanged, holding its original objects', () => {
  forAll((scenario, useCheckpoint) => {
    const { root, applyEdits } = build(scenario);
    const before = checkpoint(snapshot(root));
    const memory = remember(root);
    applyEdits();
    if (useCheckpoint) before.revert();
    else revert(root);
    expect(isChanged(root)).toBe(false);
    expect(isRestored(memory)).toBe(true);
  }, fc.boolean());
});

test('revert at a path clears that path', () => {
  forAll(
    (scenario, key) => {
      const { root, applyEdits } = build(scenario);
      snapshot(root);
      fc.pre(!hasCheckerOverRoot(root));
      applyEdits();
      revert(root, [key]);
      expect(isChanged(root, [key])).toBe(false);
    },
    fc.constantFrom(...KEYS),
  );
});

test('accept clears its path and no other', () => {
  forAll(
    (scenario, key) => {
      const { root, objects, applyEdits } = build(scenario);
      snapshot(root);
      const checkers = (value) => [...remember(value).keys()].filter((object) => object.isChanged);
      // The old value of a path that leads back to the root includes the accepted path itself.
      const apart = KEYS.filter((other) => other !== key && !remember(root[other]).has(root));
      applyEdits();
      // A checker has one baseline, so a path that shares one with the accepted path moves with it.
      const accepted = new Set(checkers(root[key]).filter((checker) => checker !== objects[0]));
      const others = apart.filter(
        (other) => !checkers(root[other]).some((checker) => accepted.has(checker)),
      );
      const before = others.map((other) => isChanged(root, [other]));
      accept(root, [key]);
      // A checker that holds the plain root asks the checkers at the root's other paths too.
      if (!hasCheckerOverRoot(root)) expect(isChanged(root, [key])).toBe(false);
      expect(others.map((other) => isChanged(root, [other]))).toEqual(before);
      expect(changes(root).length > 0).toBe(isChanged(root));
    },
    fc.constantFrom(...KEYS),
  );
});

test('accepting the path of a listed change clears it', () => {
  forAll((scenario) => {
    const { root, applyEdits } = build(scenario, { json: true });
    snapshot(root);
    applyEdits();
    const change = changes(root).find(({ path }) => typeof path.at(-1) === 'string');
    fc.pre(change !== undefined && change.path.every((key) => typeof key === 'string'));
    accept(root, change.path);
    expect(isChanged(root, change.path)).toBe(false);
  });
});

test('a checkpoint or a watcher sees its own edits and never alters what the target says', () => {
  forAll((scenario) => {
    const { root, applyEdits } = build(scenario);
    const atSnapshot = remember(snapshot(root));
    applyEdits(scenario.edits.slice(0, 2));
    const step = checkpoint(root);
    const watcher = watch(root);
    const atCheckpoint = remember(root);
    applyEdits(scenario.edits.slice(2));
    const expected = differs(atCheckpoint, root, root);
    expect(step.isChanged()).toBe(expected);
    expect(step.changes().length > 0).toBe(expected);
    expect(watcher.flush().length > 0).toBe(expected);
    expect(isChanged(root)).toBe(differs(atSnapshot, root, root));
  });
});
