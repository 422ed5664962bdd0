import { expect, test } from 'vitest';
import { node } from '../support/run.js';
import { SLOW } from '../support/slow.js';

test('examples/postgres writes only what changed', SLOW, async () => {
  const output = await node(['examples/postgres/main.js']);
  const steps = output.split(/\n(?! )/).map((step) => step.split('\n  ').slice(1));
  const [, , renamed, moved, retagged, rebased, retried, deleted, idle] = steps;
  expect([renamed, moved, idle]).toEqual([
    [
      'update customers set version = 2, name = Ada King where (customers.id = 1 and customers.version = 1)',
    ],
    ['update lines set version = 2, order_id = 2 where (lines.id = 2 and lines.version = 1)'],
    [],
  ]);
  expect(retagged.slice(1)).toEqual([
    'delete from order_tags where (order_tags.order_id = 1 and order_tags.tag_id = 1)',
    'insert into order_tags (order_id, tag_id) values (1, 2)',
  ]);
  expect(rebased.slice(2)).toEqual([
    'conflict at note: ours "ring twice", theirs "leave at the door"; taking theirs',
    'update orders set version = 4, shipping = {"city":"York","express":true} where (orders.id = 1 and orders.version = 3)',
  ]);
  const verbs = retried.map((line) => line.split(' ', 3).join(' '));
  expect(verbs).toEqual([...verbs.slice(6), 'rolled back: lines_qty_check', ...verbs.slice(6)]);
  expect(deleted.map((line) => line.split(' ')[2])).toEqual(['lines', 'orders']);
});
