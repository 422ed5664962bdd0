// Merges one container: it has each entry decided, and passes the decisions on to its output.
import { accessorsAmong, levelOf } from '../edit/write.js';
import { childrenOf, fieldsOf, keysOf, valuesOf, valueUnder } from '../records/content.js';
import { byKey, isUnrecordedAccessor, listContent } from '../records/entries.js';
import { isAbsent, isContainerNode, isList, kindOfNode, matchByOf } from '../records/node-kinds.js';
import { type Node, originalOf, scopeOfNode, sourceOf } from '../records/node.js';
import { isComputedField } from '../values/classes.js';
import { sameIdentity } from '../values/identity.js';
import { Kind } from '../values/kinds.js';
import { MISSING, once, sameValue, sameValues } from '../values/primitives.js';
import { expectIncoming, followThroughSetter, sidesOfAccessor } from './incoming.js';
import { isLinkToEntity } from './links.js';
import {
  compareOrders,
  lineUpWithStored,
  mayBringBackRemoved,
  mergedOrder,
  type Sides,
} from './lists.js';
import { LazyOutput } from './output.js';
import type { Route } from './route.js';
import { defaultsIn, readStored } from './stored.js';
import type { Decision, MergePlace, Merging, Task } from './types.js';

export function mergeLevel(task: Task, output: LazyOutput, merging: Merging): void {
  const base = fieldsOf(task.base);
  if (base) {
    const ofFields = { ...task, base, ours: task.ours && fieldsOf(task.ours) };
    const opened = {
      editor: output.open().editor?.editorOfFields(),
      revision: merging.next.revisions.ofNode(base),
    };
    mergeEntries(ofFields, new LazyOutput(merging, ofFields, output.held, opened), merging);
  }
  if (isList(task.base)) mergeList(task, output, merging);
  else mergeEntries(task, output, merging);
}

function decide(sides: Sides, task: Task, place: MergePlace, merging: Merging): Decision {
  if (task.ours) return merging.resolve(sides, place);
  return { base: merging.follow(sides.base, sides.stored, place), live: MISSING };
}

/** Returns the way to describe the place of each of a container's entries. */
function placesIn(
  { base, ours, around, isAgreed }: Task,
  holder: LazyOutput,
): (route: Route, isAmongLinks: boolean) => MergePlace {
  const isOfFrozen = (node: Node): boolean => Object.isFrozen(sourceOf(node));
  const isAmongFrozen = once(
    () =>
      isOfFrozen(ours ?? base) &&
      childrenOf(ours ?? base)
        .filter(isContainerNode)
        .every(isOfFrozen),
  );
  return (route, isAmongLinks) => {
    const scope = scopeOfNode(base).at(route.storedKey);
    return { route, scope, around, holder, isAgreed, isAmongLinks, isAmongFrozen };
  };
}

function mergeEntries(task: Task, output: LazyOutput, merging: Merging): void {
  const { base, ours, route } = task;
  const stored = byKey(readStored(task.stored, base, route));
  const accessors = accessorsAmong(levelOf(base), stored.keys());
  // The store knows nothing of the fields behind the accessors that it names.
  const isPartial = task.isPartial || kindOfNode(base) === Kind.Fields || accessors.length > 0;
  const keys = new Set([
    ...keysOf(base)!.filter((key) => !isPartial || stored.has(key)),
    ...stored.keys(),
  ]);
  if (ours && accessors.length > 0) {
    expectIncoming(output.open().editor!, stored.keys(), merging.next, {
      base,
      ours,
      owner: task.around.target,
      versions: merging.versions,
    });
  }

  const defaults = defaultsIn(task.stored, base);
  const placeAt = placesIn(task, output);
  let rank = 0;
  for (const key of keys) {
    const theirs = stored.has(key) ? stored.get(key) : MISSING;
    const isUnrecorded = accessors.includes(key) && isUnrecordedAccessor(base, key);
    const sides = isUnrecorded
      ? sidesOfAccessor(task, key as string, theirs, merging)
      : {
          base: valueUnder(base, key),
          ours: ours ? valueUnder(ours, key) : MISSING,
          stored: theirs,
        };
    // A store may echo a getter's value, which follows from the other fields.
    if (sides.base === MISSING && isPartial && isComputedField(sourceOf(base), key)) continue;
    if (isAbsent(sides.base) && hasNoValue(sides.stored)) continue;
    const own = { parent: route, key, storedKey: key, rank: rank++, ours: sides.ours };
    const place = placeAt(own, holdsEntity(sides));
    const decision =
      ours && isUnrecorded && sides.base === MISSING
        ? merging.resolveUnknown(sides, place)
        : decide(withOneKindOfAbsence(sides, ours), task, place, merging);
    if (defaults.includes(key)) leaveToPrototype(decision, sides);
    if (!sameValue(decision.base, sides.base)) {
      output.open().revision.entries.set(key, decision.base);
    }
    const staysAbsent = isAbsent(sides.ours) && hasNoValue(decision.live);
    if (ours && !staysAbsent && !sameIdentity(decision.live, originalOf(sides.ours))) {
      output.open().editor!.set(key, decision.live);
    }
    if (accessors.includes(key)) followThroughSetter(task, sides, own, output, merging);
  }
}

/** Only an edit that the store lacks stays an own field. */
function leaveToPrototype(decision: Decision, { ours, stored }: Sides): void {
  const { base, live } = decision;
  if (isContainerNode(base)) return;
  decision.base = MISSING;
  if (sameValue(live, stored) || !sameIdentity(live, originalOf(ours))) decision.live = MISSING;
}

const holdsEntity = ({ base, ours }: Sides): boolean =>
  isLinkToEntity(base) || isLinkToEntity(ours);

const hasNoValue = (live: unknown): boolean => live === MISSING || live === undefined;

/** To the merge, a key that holds `undefined` is a missing key. So two absent sides are made the same. */
function withOneKindOfAbsence(sides: Sides, ours: Node | undefined): Sides {
  if (!ours || !isAbsent(sides.ours)) return sides;
  if (isAbsent(sides.base)) return { ...sides, ours: sides.base };
  return hasNoValue(sides.stored) ? { ...sides, stored: originalOf(sides.ours) } : sides;
}

function mergeList(task: Task, output: LazyOutput, merging: Merging): void {
  const { base, ours, route } = task;
  const rules = merging.listRulesFor(task);
  const stored = readStored(task.stored, base, route).values;
  const members = lineUpWithStored(base, ours, stored, rules);
  if (ours && rules.additions && mayBringBackRemoved(members, base, rules.additions)) {
    return mergeList({ ...task, ours: undefined }, output, merging);
  }
  const { oursLeads, isClash } = compareOrders(members, base);
  if (isClash) merging.clashes.push({ base, ours, stored: task.stored, route, isOfOrder: true });

  const all = [...new Set([...members.stored, ...members.ours])];
  const isAmongLinks = members.base.some(holdsEntity) || members.ours.some(holdsEntity);
  const isRowOfReply = rules.additions !== undefined && matchByOf(base) !== undefined;
  const placeAt = placesIn(task, output);
  const decided = new Map<Sides, Decision & { route: Route }>();
  all.forEach((member, rank) => {
    const storedKey = member.stored === MISSING ? undefined : rank;
    const own = { parent: route, key: rank, storedKey, rank, ours: member.ours, isMember: true };
    const place = { ...placeAt(own, isAmongLinks), isRowOfReply };
    decided.set(member, { ...decide(member, task, place, merging), route: own });
  });

  const inBaseline = members.stored.map((member) => decided.get(member)!.base);
  if (!sameValues(inBaseline, valuesOf(base))) {
    const { keys } = listContent(kindOfNode(base), inBaseline.map(originalOf));
    output.open().revision.setContent({ keys, values: inBaseline });
  }
  if (!ours) return;
  const order = mergedOrder(members, oursLeads, (member) => decided.get(member)!.live !== MISSING);
  const values = order.map((member, index) => {
    const decision = decided.get(member)!;
    decision.route.key = index;
    return decision.live;
  });
  if (sameValues(values, valuesOf(ours).map(originalOf))) return;
  output.open().editor!.setContent(listContent(kindOfNode(ours), values));
}
