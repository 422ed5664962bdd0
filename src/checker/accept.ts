import { alike } from '../compare/alike.js';
import { Comparer } from '../compare/comparer.js';
import { byRecordsAlone, Verdict, type Versions } from '../compare/versions.js';
import type { Position } from '../diff/diff.js';
import { follow } from '../diff/follow.js';
import type { Located, Stop } from '../diff/locate.js';
import { fieldsOf, keysOf, valuesOf, withContent } from '../records/content.js';
import { entryOf, HIDDEN, valueAlong, withEntry } from '../records/entries.js';
import { isContainerNode, kindOfNode } from '../records/node-kinds.js';
import { has, type Node, sourceOf } from '../records/node.js';
import { captureRecord, recordOf } from '../records/record.js';
import { relinkPath } from '../records/rewrite.js';
import { Trait } from '../records/shape.js';
import { Ancestors, nodesUnder } from '../records/walk.js';
import { ChangeCheckError, noBaseline } from '../values/errors.js';
import { Kind } from '../values/kinds.js';
import type { Path } from '../values/path-types.js';
import { parsePath, pathOf } from '../values/paths.js';
import { MISSING } from '../values/primitives.js';
import { asOneCall } from './announce.js';
import { baselinesUnder, commitAmended, withRecord } from './baseline-sets.js';
import { baselineOf, commitForAllHolders, stateOfNode } from './baselines.js';
import { walkCheckers } from './reach.js';
import { SinceBaseline } from './since-baseline.js';
import { snapshotAll, snapshotTarget } from './snapshot.js';
import { Role, scopeOfTarget, type State, stateOf, stateOfTarget } from './state.js';

/**
 * Moves the baseline for one path, and leaves every other change a change.
 *
 * @example
 * const user = snapshot({ name: 'Ada', age: 36 });
 * Object.assign(user, { name: 'Ada L.', age: 37 });
 * accept(user, 'name');
 * changedFields(user); // { age: 37 }
 */
export function accept<T extends object, Literal extends string>(
  target: T,
  path: Path<T, Literal>,
): void {
  stateOfTarget(target);
  const names = parsePath(path);
  if (names.length === 0) return snapshotTarget(target);
  const versions = byRecordsAlone(new SinceBaseline(target));
  const found = follow(versions, names);
  if (!found || !canTakeApart(versions, found)) return;

  const { stops, position, rest } = found;
  const ownerIndex = stops.findLastIndex((stop) => stop.checker);
  const root = withPathAccepted(
    stops.slice(ownerIndex),
    position,
    acceptedPart(versions, position.old, position.now, rest),
  );
  const checkers = checkersUnder(valueAlong(position.now, rest), stops);
  asOneCall(() => {
    snapshotAll([...checkers.values()], { skips: (state) => !checkers.has(state) });
    commitAccepted(target, stops[ownerIndex].live, root);
  });
}

/** Throws if the path goes into a value that has changed, and can only do so as a whole. */
function canTakeApart(versions: Versions, { position, rest }: Located): boolean {
  const { old, now } = position;
  if (valueAlong(old, rest) !== HIDDEN && valueAlong(now, rest) !== HIDDEN) return true;
  if (new Comparer(versions).same(old, now)) return false;
  if (old === now && isWithoutBaseline(versions, old as Node)) throw noBaseline(position);
  const message = 'it can only be accepted as a whole. Accept this path instead';
  throw new ChangeCheckError('CANNOT_ACCEPT', pathOf(position), message);
}

function isWithoutBaseline(versions: Versions, checker: Node): boolean {
  return (
    stateOfNode(checker).role !== Role.Foreign &&
    !versions.before(checker) &&
    versions.verdictOf(checker) !== Verdict.Unchanged
  );
}

/** The old value, with what the new one has at `names`, where the two have parted above that. */
function acceptedPart(versions: Versions, old: unknown, now: unknown, names: unknown[]): unknown {
  const steps = [];
  let [oldPart, newPart] = [old, now];
  for (const name of names) {
    // A container of another kind has taken the place of the old one, and has nothing on this path.
    if (!isContainerNode(oldPart) && !isContainerNode(newPart)) break;
    const keepsOld =
      isContainerNode(oldPart) &&
      (!isContainerNode(newPart) || alike(oldPart, newPart, versions.answers));
    const holder = keepsOld ? (oldPart as Node) : emptied(newPart as Node);
    const before = entryOf(holder, name);
    const after = isContainerNode(newPart) ? entryOf(newPart, name) : { ...before, value: MISSING };
    steps.push({ holder, entry: after.value === MISSING ? before : after });
    [oldPart, newPart] = [before.value, after.value];
  }
  return steps.reduceRight(
    (value, { holder, entry }) => withEntry(holder, { ...entry, value }),
    newPart,
  );
}

/** A container that is new since the snapshot enters the baseline with the accepted entry alone. */
function emptied(node: Node): Node {
  const fields = fieldsOf(node);
  return withContent(node, { keys: keysOf(node) && [], values: [] }, fields && emptied(fields));
}

/** Only the containers on the path are copied, so a shared object stays changed at its other places. */
function withPathAccepted(stops: Stop[], end: Position, accepted: unknown): Node {
  const copies = [];
  let above = end;
  let value = accepted;
  for (const { old, oldKey, isField, isAddedElement } of stops.toReversed()) {
    const copy = isAddedElement
      ? withContent(old, {
          keys: undefined,
          values: valuesOf(old).toSpliced(oldKey as number, 0, value),
        })
      : withEntry(old, { key: oldKey, value, isField });
    above = above.parent!;
    copies.push({ originals: [old, above.now as Node], copy });
    value = copy;
  }
  relinkPath(copies);
  return value as Node;
}

/** The checkers that a value reaches without going back up through the containers of its path. */
function checkersUnder(value: unknown, stops: Stop[]): Map<State, object> {
  const above = new Ancestors();
  for (const { old, live } of stops) {
    above.add(sourceOf(old));
    above.add(live);
  }
  const checkers = new Map<State, object>();
  walkCheckers(checkersHeldBy(value, above), (checker) => {
    const target = sourceOf(checker);
    const state = stateOf(target);
    if (checkers.has(state)) return undefined;
    checkers.set(state, target);
    if (state.role !== Role.Ours || state.isImmutable) return undefined;
    return checkersHeldBy(
      captureRecord(target, scopeOfTarget(target, state), state.baseline?.record).root,
      above,
    );
  });
  return checkers;
}

function checkersHeldBy(value: unknown, above: Ancestors): Node[] {
  const leadsToOne = (node: Node): boolean =>
    has(node, Trait.HoldsChecker) && !above.has(sourceOf(node));
  return nodesUnder([value], leadsToOne).filter((node) => kindOfNode(node) === Kind.Checker);
}

/** Gives `owner`, which is the target or a checker in it, a new record. */
function commitAccepted(target: object, owner: object, root: Node): void {
  const state = stateOf(owner);
  const newest = baselineOf(state)!;
  const record = recordOf(root);
  if (newest === state.forAllHolders) {
    commitForAllHolders(withRecord(newest, record));
  } else {
    // Its holders have stored different states of it, and the others must go on comparing with theirs.
    const root = stateOf(target);
    const baselines = baselinesUnder(baselineOf(root)!);
    baselines.set(state, withRecord(baselines.get(state)!, record));
    commitAmended(
      baselines,
      [state],
      (other) => other === root && root.baseline === root.forAllHolders,
    );
  }
}
