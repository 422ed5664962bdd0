// After a write, a place may hold another object than its record names: our copy of borrowed data,
// or the proxy that valtio made of what we handed it. Records pair members and revert by identity,
// so they must name the object that is really there. Their content stays as it is.
import { keysOf, valuesOf, withContent } from '../records/content.js';
import { byKey, entriesOf, liveEntryOf } from '../records/entries.js';
import { isContainerNode, isLinkNode, isList, kindOfNode } from '../records/node-kinds.js';
import { isNode, type Node, scopeOfNode, sourceOf } from '../records/node.js';
import { captureValue, recordOf, type TargetRecord } from '../records/record.js';
import { rewriteEverywhere, withSource } from '../records/rewrite.js';
import { identityOf, sameIdentity } from '../values/identity.js';
import { isCheckerOrHidesIt, Kind, typeOf } from '../values/kinds.js';
import { attempt, isObject, sameValues } from '../values/primitives.js';
import { givesCopies } from './borrowed.js';
import { Access, type Editor } from './editor.js';
import type { EditPlan } from './plan.js';
import type { AppliedEdit } from './setters.js';
import { levelOf, read, readEntry } from './write.js';

export function mayHaveStandIns(writes: AppliedEdit[]): boolean {
  return writes.some(({ wanted }) => [...wanted.values()].some(isObject));
}

/** Brings the plan's records up to date, and returns the way to undo that. */
export function recordStandIns(plan: EditPlan, writes: AppliedEdit[]): () => void {
  const standIns = new StandIns(plan, writes);
  const keepers = standIns.isEmpty ? [] : [...new Set(plan.keepers())];
  const olds = keepers.map(({ record }) => record);
  for (const keeper of keepers) keeper.record &&= standIns.recordIn(keeper.record);
  return () => keepers.forEach((keeper, index) => (keeper.record = olds[index]));
}

class StandIns {
  /** For each stand-in, the object whose place it took. */
  readonly #origins = new Map<unknown, object>();
  /** The stand-ins that a store made. Everything below them is a stand-in too. */
  readonly #keptByStore = new Set<unknown>();
  /** For a borrowed object, the copy that links to it have followed. */
  readonly #linkedCopies = new Map<object, object>();

  constructor(
    readonly plan: EditPlan,
    writes: AppliedEdit[],
  ) {
    for (const { object, original, owner, access } of writes.map(({ editor }) => editor)) {
      if (object === original || owner || access === Access.CopyOfReply) continue;
      this.#origins.set(object, original);
      if (plan.borrowed.has(original)) this.#linkedCopies.set(original, object);
    }
    for (const edit of writes) this.#noteKept(edit);
  }

  get isEmpty(): boolean {
    return this.#origins.size === 0;
  }

  recordIn(record: TargetRecord): TargetRecord {
    const sources = this.#findIn(record.root);
    const sourceFor = (node: Node): object =>
      sources.get(node) ??
      ((isLinkNode(node) && this.#linkedCopies.get(sourceOf(node))) || sourceOf(node));
    const around = { target: sourceOf(record.root), scope: scopeOfNode(record.root) };
    const revise = (node: Node): Node => {
      const source = sourceFor(node);
      if (kindOfNode(node) === Kind.Checker && !isCheckerOrHidesIt(source)) {
        return captureValue(source, scopeOfNode(node), undefined, around) as Node;
      }
      const rekeyed = kindOfNode(node) === Kind.Set ? withMembersAsKeys(node, sourceFor) : node;
      return source === sourceOf(node) ? rekeyed : withSource(rekeyed, source);
    };
    const root = rewriteEverywhere(record.root, revise);
    return root === record.root ? record : recordOf(root);
  }

  #noteKept({ editor, wanted }: AppliedEdit): void {
    const given = [...wanted.values()];
    if (!given.some(isObject)) return;
    const kept = editor.isWhole
      ? keptValues(editor, wanted)
      : [...wanted.keys()].map((key) => attempt(() => readEntry(editor, key)));
    given.forEach((value, index) => {
      if (!isObject(value) || !isObject(kept[index]) || sameIdentity(value, kept[index])) return;
      // A copy of ours may have the user's edits, so what lies below it need not line up with a record.
      if (!this.#origins.has(value)) this.#keptByStore.add(kept[index]);
      this.#origins.set(kept[index], this.#origins.get(value) ?? value);
    });
  }

  /** Walks a record beside the live objects, since the original may still be at other places. */
  #findIn(root: Node): Map<Node, object> {
    const sources = new Map<Node, object>();
    const { visited } = this.plan;
    const seen = new Set([root]);
    const pending = [{ node: root, live: sourceOf(root), isKept: false }];
    for (const { node, live, isKept } of pending) {
      for (const [child, value, key] of this.#pairChildren(node, live, isKept)) {
        const isStandIn = isKept || sameIdentity(this.#origins.get(value), sourceOf(child));
        if (seen.has(child) || typeOf(value).kind !== typeOf(sourceOf(child)).kind) continue;
        seen.add(child);
        if (isStandIn && !sameIdentity(value, sourceOf(child))) sources.set(child, value);
        const isKeptBelow = sources.has(child) && (isKept || this.#keptByStore.has(value));
        const mayHoldOne =
          isKeptBelow ||
          visited.has(identityOf(value)) ||
          (!isList(node) && givesCopies(live, key));
        if (isContainerNode(child) && mayHoldOne) {
          pending.push({ node: child, live: value, isKept: isKeptBelow });
        }
      }
    }
    return sources;
  }

  /** Each child of a node, with the live object at its place and its key. */
  #pairChildren(node: Node, live: object, isKept: boolean): [Node, object, unknown][] {
    const members = isList(node) ? read(levelOf(node, live)).values : [];
    const originOf = (value: unknown): unknown => identityOf(this.#origins.get(value) ?? value);
    const byOrigin = new Map(members.map((member) => [originOf(member), member]));
    return entriesOf(node).flatMap(
      ({ key, value: child, isField }, index): [Node, object, unknown][] => {
        if (!isNode(child) || kindOfNode(child) === Kind.Keyed) return [];
        const source = identityOf(sourceOf(child));
        const isInPlace = isKept || originOf(members[index]) === source;
        const member = isInPlace ? members[index] : byOrigin.get(source);
        const value = isList(node) && !isField ? member : liveEntryOf(live, node, key).value;
        return isObject(value) ? [[child, value, key]] : [];
      },
    );
  }
}

function keptValues(editor: Editor, wanted: Map<unknown, unknown>): readonly unknown[] {
  const present = read(editor);
  if (editor.kind === Kind.Set) return present.values;
  const entries = byKey(present);
  return [...wanted.keys()].map((key) => entries.get(key));
}

/** A member of a Set is its own key. */
function withMembersAsKeys(set: Node, sourceFor: (node: Node) => object): Node {
  const values = valuesOf(set);
  const keys = values.map((value) => identityOf(isNode(value) ? sourceFor(value) : value));
  return sameValues(keys, keysOf(set)!) ? set : withContent(set, { keys, values });
}
