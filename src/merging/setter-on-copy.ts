// Where the user has edited an accessor, the live object cannot show what the store's value would do
// to its fields: a setter may refuse to go back. So the setter runs on a copy, and reaches nothing live.
import { sameRecordedValue } from '../compare/comparer.js';
import type { Version } from '../compare/versions.js';
import { alterationsBetween } from '../edit/alterations.js';
import { type Moment, momentOf } from '../edit/moment.js';
import { isUnrecordedAccessor } from '../records/entries.js';
import { kindOfNode } from '../records/node-kinds.js';
import { type Node, outsideNode, scopeOfNode } from '../records/node.js';
import { captureObject } from '../records/record.js';
import { isCheckerOrHidesIt, isInstance, Kind } from '../values/kinds.js';
import { attempt, isObject, sameValue } from '../values/primitives.js';
import { Fence } from './fence.js';
import { type BaselineEdit, TracedCopies } from './traced-copies.js';

/** A row that links to its parent reaches all its siblings, so more is copied only if the setter asks for it. */
const FIRST_ROOM = 100;

interface Outcome {
  /** What the setter altered, as far as it got. */
  edits: BaselineEdit[];
  hasEnded: boolean;
}

const NOT_RUN: Outcome = { edits: [], hasEnded: false };

/**
 * What the store's value makes of a baseline.
 *
 * @param values What the baseline has under the accessor's name, and what the store has.
 */
export function runSetterOnCopy(
  version: Version,
  base: Node,
  name: string,
  values: { old: unknown; stored: unknown },
): Outcome {
  function run(room: number, triesDecoy: boolean): Outcome {
    const [copies, fence] = [new TracedCopies(version, room), new Fence()];
    const copy = copies.of(base);
    delete copy[name];
    // An included accessor may keep its value where no copy has it.
    const isIncluded = !isUnrecordedAccessor(base, name);
    if (isIncluded && !sameRecordedValue(copies.read(base, name), values.old)) return NOT_RUN;

    const before = momentOfCopy(copy, base, copies);
    const { value, isLive } = encloseAndCopy(values.stored, copies, fence);
    if (copies.leftOut.has(value)) return run(10 * room, triesDecoy);
    // If the store's value is itself live, a decoy shows first whether the setter only keeps it.
    const given = triesDecoy && isLive ? fence.decoyOf(value as object) : value;
    const hasEnded = attempt(() => Reflect.set(copy, name, given)) === true && !fence.reached;
    if (copies.leftOut.has(fence.reached)) return run(10 * room, triesDecoy);
    if (!sameValue(given, value)) return hasEnded ? run(room, false) : NOT_RUN;

    fence.remove();
    const edits = alterationsBetween(before, momentOfCopy(copy, base, copies))
      .filter(({ field }) => field !== name)
      .flatMap((alteration) => copies.traceBack(alteration) ?? []);
    return { edits, hasEnded };
  }
  return attempt(() => run(FIRST_ROOM, true)) ?? NOT_RUN;
}

/** Fences the copies in, and copies the store's value. A value object that only the store has is not live. */
function encloseAndCopy(stored: unknown, { copier, nodes, leftOut }: TracedCopies, fence: Fence) {
  const isNoCopy = (part: unknown): part is object => isObject(part) && !nodes.has(part);
  const isLive = (part: unknown): boolean =>
    isNoCopy(part) && (fence.blocked.has(part) || leftOut.has(part) || !isValueObject(part));
  fence.enclose(nodes, isNoCopy);
  const value = copier.copy(stored);
  fence.enclose(nodes, isLive);
  return { value, isLive: isLive(value) };
}

function isValueObject(value: object): boolean {
  return typeof value !== 'function' && isInstance(value) && !isCheckerOrHidesIt(value);
}

function momentOfCopy(copy: object, base: Node, { leftOut }: TracedCopies): Moment {
  const scope = scopeOfNode(base);
  const linkTo = (object: object): Node => outsideNode(Kind.Reference, object, scope);
  const nodeAbove = (object: object) => (leftOut.has(object) ? linkTo(object) : undefined);
  const around = { target: copy, scope, nodeAbove };
  const root = captureObject(copy, { kind: kindOfNode(base), scope }, undefined, around);
  return momentOf(root, (object) => (object === copy ? linkTo(copy) : nodeAbove(object)));
}
