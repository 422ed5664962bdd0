// The copy of an instance under deep needs the properties that no record has.
import { changes, snapshot } from 'changecheck';
import { makeAutoObservable, runInAction } from 'mobx';
import { expect, test } from 'vitest';
import { Document, parseDocument } from 'yaml';
import { Point } from '../support/fixtures.js';
import { saveOf } from '../support/writer.js';

test.each([[true], [[Document]]])(
  'a yaml Document under deep: %o prints with its comments',
  async (deep) => {
    const file = snapshot({ doc: parseDocument('# Ports\nhttp: 80 # public\n') }, { deep });
    file.doc.commentBefore = ' Edited';
    const { fields } = await saveOf(file, () => (file.doc.commentBefore = ' Later'));
    expect(String(fields.doc)).toBe('# Edited\n\n# Ports\nhttp: 80 # public\n');
  },
);

test('they are carried by reference, unless they are ignored or are new fields', () => {
  const [kind, secret, schema] = [Symbol('kind'), Symbol('secret'), {}];
  const point = Object.assign(new Point(1), { [kind]: schema, [secret]: 1, token: 1 });
  Object.defineProperties(point, { schema: { value: schema }, cache: { value: 1 } });
  const holder = snapshot(
    { point },
    { deep: [Point], ignore: ['*.token', '*.cache', ['*', secret]] },
  );
  Object.assign(point, { x: 2, added: 1 });
  holder.point = null;
  const [{ oldValue }] = changes(holder);
  expect(Reflect.ownKeys(oldValue)).toEqual(['x', 'schema', kind]);
  expect([{ ...oldValue }.schema, oldValue.x]).toEqual([undefined, 1]);
  expect([oldValue.schema === schema, oldValue[kind] === schema]).toEqual([true, true]);
});

test("a MobX instance's copy computes from its own fields", async () => {
  class Line {
    qty = 1;
    get double() {
      return 2 * this.qty;
    }
  }
  const order = snapshot({ line: makeAutoObservable(new Line()) }, { deep: [Line] });
  runInAction(() => order.line.qty++);
  const { fields } = await saveOf(order, () => runInAction(() => order.line.qty++));
  expect(fields.line.double).toBe(4);
});
