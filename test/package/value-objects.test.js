// What the guide's table says of value objects whose packages are too large to develop with.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { node, ROOT } from '../support/run.js';
import { useWorkspace } from '../support/workspace.js';

const workspace = useWorkspace();

/** The options in the table's row for a class, as source text. */
function optionsFor(name) {
  const row = readFileSync(join(ROOT, 'docs/guide.md'), 'utf8')
    .split('\n')
    .find((line) => line.startsWith(`| ${name}`));
  return `{ ${/`(.*)`/.exec(row.split('|')[2])?.[1] ?? ''} }`;
}

/** `make(a, b)` gives a value with two parts. We edit one, and the store the other. */
const lifeOf = (name, preamble) => `
  import { deepStrictEqual, ok } from 'node:assert';
  import { isChanged, rebase, revert, saveIfChanged, snapshot } from 'changecheck';
  ${preamble}
  const first = make(1, 1);
  const row = snapshot({ value: first }, ${optionsFor(name)});
  row.value = make(1, 1);
  ok(!isChanged(row));
  row.value = make(1, 2);
  ok(isChanged(row));
  revert(row);
  ok(same(row.value, first));

  const ours = (row.value = make(1, 2));
  const [conflict, ...others] = rebase(row, { value: make(2, 1) });
  deepStrictEqual([conflict.path, others], [['value'], []]);
  conflict.takeStored();
  ok(same(row.value, make(2, 1)) && same(ours, make(1, 2)) && same(first, make(1, 1)) && !isChanged(row));

  row.value = make(3, 3);
  await saveIfChanged(row, ({ fields, assign }) => {
    ok(same(fields.value, make(3, 3)));
    assign({ value: make(4, 4) });
  });
  ok(same(row.value, make(4, 4)) && !isChanged(row));
  console.log('every step passed');`;

test.each([
  [
    'Firestore',
    ['@firebase/firestore', '@firebase/app'],
    `import { Timestamp } from '@firebase/firestore';
     const make = (seconds, n) => new Timestamp(seconds, n);
     const same = (a, b) => a instanceof Timestamp && a.isEqual(b);`,
  ],
  [
    'Immutable.js',
    ['immutable'],
    `import { fromJS, is as same } from 'immutable';
     const make = (a, b) => fromJS({ a, list: [b] });`,
  ],
])(
  'a value of %s is compared, merged and saved whole',
  { timeout: 600_000 },
  async (name, packages, preamble) => {
    const folder = await workspace.project(name, [workspace.tarball, ...packages], {
      'main.mjs': lifeOf(name, preamble),
    });
    expect(await node(['main.mjs'], folder)).toBe('every step passed');
  },
);
