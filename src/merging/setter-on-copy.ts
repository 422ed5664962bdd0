// Where the user has edited an accessor, the live object cannot show what the store's value would do
// to its fields: a setter may refuse to go back. So the setter runs on a copy, and reaches nothing live.
import { sameRecordedValue } from '../compare/comparer.js';
import type { Version } from '../compare/versions.js';
import { alterationsBetween } from '../edit/alterations.js';
import { type Moment, momentOf } from '../edit/moment.js';
import { isUnrecordedAccessor } from '../records/entries.js';
import { kindOfNode, type Node, outsideNode, scopeOfNode } from '../records/node.js';
import { captureObject } from '../records/record.js';
import { isCheckerOrHidesIt, isInstance, Kind } from '../values/kinds.js';
import { attempt, isObject } from '../values/primitives.js';
import { Fence } from './fence.js';
import { type BaselineEdit, TracedCopies } from './traced-copies.js';

/** A row that links to its parent reaches all its siblings, so more is copied only if the setter asks for it. */
const FIRST_ROOM = 100;

export interface AccessorConflict {
  base: Node;
  name: string;
  /** What the baseline has under that name, and what the store has: nodes or primitives. */
  old: unknown;
  stored: unknown;
}

/** What the store's value makes of a baseline, or nothing if the setter throws or is stopped. */
export function editsBySetter(
  version: Version,
  conflict: AccessorConflict,
): BaselineEdit[] | undefined {
  let triesDecoy = true;
  for (let room = FIRST_ROOM; ;) {
    const copies = new TracedCopies(version, room);
    const fence = new Fence();
    const run = attempt(() => runOnCopy(conflict, copies, fence, triesDecoy));
    if (copies.leftOut.has(fence.reached)) room *= 10;
    else if (!run || fence.reached) return undefined;
    else if (run.hadDecoy) triesDecoy = false;
    else return run.edits;
  }
}

/** @param triesDecoy If the store's value is itself live, a decoy shows whether the setter only keeps it. */
function runOnCopy(
  { base, name, old, stored }: AccessorConflict,
  copies: TracedCopies,
  fence: Fence,
  triesDecoy: boolean,
): { edits: BaselineEdit[]; hadDecoy?: boolean } {
  const copy = copies.of(base);
  delete copy[name];
  // An included accessor may keep its value where no copy has it.
  if (!isUnrecordedAccessor(base, name) && !sameRecordedValue(copies.read(base, name), old)) {
    return { edits: [] };
  }
  const before = momentOfCopy(copy, base, copies);
  const { value, isLive } = encloseWith(stored, copies, fence);
  if (copies.leftOut.has(value)) fence.reached = value;
  const hadDecoy = triesDecoy && isLive(value);
  if (!fence.reached) copy[name] = hadDecoy ? fence.decoyOf(value as object) : value;
  fence.remove();
  const edits = alterationsBetween(before, hadDecoy ? before : momentOfCopy(copy, base, copies))
    .filter(({ field }) => field !== name)
    .flatMap((alteration) => copies.traceBack(alteration) ?? []);
  return { edits, hadDecoy };
}

/** Fences the copies in, and copies the store's value. A value object that only the store has is not live. */
function encloseWith(stored: unknown, copies: TracedCopies, fence: Fence) {
  const { nodes, leftOut } = copies;
  const shared = new Set<unknown>();
  const ofObject = new Set(nodes.keys());
  const value = copies.copier.copy(stored);
  const isLive = (part: unknown): boolean =>
    isObject(part) &&
    !nodes.has(part) &&
    (shared.has(part) || leftOut.has(part) || !isValueObject(part));
  for (const [copy, node] of nodes) {
    fence.enclose(copy as object, kindOfNode(node), (part) => {
      if (ofObject.has(copy)) shared.add(part);
      return isLive(part);
    });
  }
  return { value, isLive };
}

function isValueObject(value: object): boolean {
  return typeof value !== 'function' && isInstance(value) && !isCheckerOrHidesIt(value);
}

function momentOfCopy(copy: object, base: Node, { leftOut }: TracedCopies): Moment {
  const scope = scopeOfNode(base);
  const linkTo = (object: object): Node => outsideNode(Kind.Reference, object, scope);
  const nodeAbove = (object: object) => (leftOut.has(object) ? linkTo(object) : undefined);
  return momentOf(
    captureObject(copy, { kind: kindOfNode(base), scope }, undefined, {
      target: copy,
      scope,
      nodeAbove,
    }),
    (object) => (object === copy ? linkTo(copy) : nodeAbove(object)),
  );
}
