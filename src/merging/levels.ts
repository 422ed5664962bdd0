// Merges one container: it has each entry decided, and plans the revision and the write.
import { identityToken } from '../compare/pairing.js';
import type { Editor } from '../edit/editor.js';
import { levelOf } from '../edit/write.js';
import { byKey } from '../records/entries.js';
import {
  type Content,
  fieldsOf,
  keysOf,
  kindOfNode,
  type Node,
  originalOf,
  scopeOfNode,
  sourceOf,
  valuesOf,
  valueUnder,
} from '../records/node.js';
import { isComputedField } from '../values/classes.js';
import { identityOf, sameIdentity } from '../values/identity.js';
import { Kind } from '../values/kinds.js';
import { MISSING, sameValue, sameValues } from '../values/primitives.js';
import { lineUp, mergedOrder } from './lists.js';
import type { Route } from './route.js';
import { isList, readStored } from './stored.js';
import type { Decision, Merging, Sides, Task } from './types.js';

export function mergeLevel(task: Task, merging: Merging): void {
  const editor = task.ours && merging.plan.open(levelOf(task.ours), task.route);
  const base = fieldsOf(task.base);
  if (base) {
    const ours = task.ours && fieldsOf(task.ours);
    mergeEntries({ ...task, base, ours }, editor?.editorOfFields(), merging);
  }
  if (isList(task.base)) mergeList(task, editor, merging);
  else mergeEntries(task, editor, merging);
}

function decide(sides: Sides, route: Route, task: Task, merging: Merging): Decision {
  const { around, isAgreed } = task;
  const place = { route, scope: scopeOfNode(task.base).at(route.storedKey), around, isAgreed };
  if (task.ours) return merging.resolve(sides, place);
  return { base: merging.follow(sides.base, sides.stored, place), live: MISSING };
}

function mergeEntries(task: Task, editor: Editor | undefined, merging: Merging): void {
  const { base, ours, route } = task;
  const stored = byKey(readStored(task.stored, base, route));
  const isPartial =
    kindOfNode(base) === Kind.Fields || (task.hasOwnRecord && kindOfNode(base) === Kind.Object);
  const keys = new Set([
    ...keysOf(base)!.filter((key) => !isPartial || stored.has(key)),
    ...stored.keys(),
  ]);

  let rank = 0;
  for (const key of keys) {
    const sides = {
      base: valueUnder(base, key),
      ours: ours ? valueUnder(ours, key) : MISSING,
      stored: stored.has(key) ? stored.get(key) : MISSING,
    };
    // A store may echo a getter's value, which follows from the other fields.
    if (sides.base === MISSING && isPartial && isComputedField(sourceOf(base), key)) continue;
    const decision = decide(
      sides,
      { parent: route, key, storedKey: key, rank: rank++ },
      task,
      merging,
    );
    if (!sameValue(decision.base, sides.base)) {
      merging.next.revisions.setEntry(base, key, decision.base);
    }
    if (!sameIdentity(decision.live, originalOf(sides.ours))) editor!.set(key, decision.live);
  }
}

function mergeList(task: Task, editor: Editor | undefined, merging: Merging): void {
  const { base, ours, route } = task;
  const { versions, rules, ourMatcher } = merging;
  const stored = readStored(task.stored, base, route).values;
  const members = lineUp(base, ours, stored, {
    ...rules,
    versions,
    ourMatcher,
    matcher: merging.matcherFor(task),
  });

  const decided = new Map<Sides, Decision & { route: Route }>();
  for (const member of new Set([...members.stored, ...members.ours])) {
    const rank = decided.size;
    const storedKey = member.stored === MISSING ? undefined : rank;
    const own = {
      parent: route,
      key: rank,
      storedKey,
      rank,
      member: { live: originalOf(member.ours) },
    };
    decided.set(member, { ...decide(member, own, task, merging), route: own });
  }

  const inBaseline = members.stored.map((member) => decided.get(member)!.base);
  if (!sameValues(inBaseline, valuesOf(base))) {
    merging.next.revisions.setContent(base, listContent(base, inBaseline, identityToken));
  }
  if (!ours) return;
  const order = mergedOrder(members, (member) => decided.get(member)!.live !== MISSING);
  const values = order.map((member, index) => {
    const decision = decided.get(member)!;
    decision.route.key = index;
    return decision.live;
  });
  editor!.setContent(listContent(ours, values, identityOf));
}

function listContent(list: Node, values: unknown[], keyOf: (value: unknown) => unknown): Content {
  return { keys: kindOfNode(list) === Kind.Set ? values.map(keyOf) : undefined, values };
}
