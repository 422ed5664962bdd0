// A plain parent has no record of its own, so each checker that links to it records it, with all the
// siblings. That grows with the square of their number.
import { entriesOf } from '../records/entries.js';
import { isContainerNode } from '../records/node-kinds.js';
import { has, sourceOf } from '../records/node.js';
import { recordOf, type TargetRecord } from '../records/record.js';
import { Trait } from '../records/shape.js';
import { limitError } from '../values/errors.js';
import { ROOT } from '../values/paths.js';
import { isObject, liveField } from '../values/primitives.js';

const MOST_ROWS = 6000;

/** Refuses the first of so many rows, before the rest fill the heap. */
export function checkPlainParent(record: TargetRecord): TargetRecord {
  if (record.checkers.length < MOST_ROWS) return record;
  for (const { key, value } of entriesOf(record.root)) {
    if (!isContainerNode(value)) continue;
    const rows = recordOf(value).checkers.map(sourceOf);
    const isParent = rows.includes(sourceOf(record.root));
    if (isParent && rows.filter((row) => isObject(liveField(row, key))).length >= MOST_ROWS) {
      throw limitError('checkers that link to one plain parent (6,000)', { parent: ROOT, key });
    }
  }
  return record;
}

/** Whether a record is that of a sibling under a large plain parent. Sharing its nodes saves nine tenths of the memory. */
export function isOfSibling(
  record: TargetRecord | undefined,
  target: object,
): record is TargetRecord {
  if (!record || !has(record.root, Trait.Large)) return false;
  const holds = (row: object): boolean => record.checkers.some((each) => sourceOf(each) === row);
  return holds(sourceOf(record.root)) && holds(target);
}
