// Settles one conflict the store's way: a `revert` of its place to the baseline that `rebase` made.
import { baselinesUnder } from '../checker/baseline-sets.js';
import { baselineOf, commitForAllHolders, recordNow, stateOfNode } from '../checker/baselines.js';
import { stateOf } from '../checker/state.js';
import { contentIn, type Version, type Versions, withoutCheckers } from '../compare/versions.js';
import { MemberKeys } from '../diff/member-keys.js';
import { carryOutAll } from '../edit/carry-out.js';
import type { Editor } from '../edit/editor.js';
import { EditPlan } from '../edit/plan.js';
import { Restorer } from '../edit/restore.js';
import { levelOf } from '../edit/write.js';
import { fieldsOf, keyAt, valueAt, valuesOf } from '../records/content.js';
import { entryOf, listContent, liveEntryOf } from '../records/entries.js';
import { kindOfNode, matchByOf } from '../records/node-kinds.js';
import { isNode, type Node, originalOf, sourceOf } from '../records/node.js';
import { isEntity } from '../values/entities.js';
import { identityOf, sameIdentity } from '../values/identity.js';
import { keyOfLive } from '../values/keys.js';
import { isChecker, Kind, typeOf } from '../values/kinds.js';
import { isObject, MISSING } from '../values/primitives.js';
import { areDifferentThings } from './different-things.js';
import { heldElsewhere } from './held-elsewhere.js';
import { interleave } from './lists.js';
import type { NextBaselines } from './next-baselines.js';
import { type Route, stepsOfRoute } from './route.js';
import type { Clash } from './types.js';

/** What a rebase leaves for its conflicts. */
export interface Rebased {
  target: Node;
  /** The target as it was before the rebase. */
  ours: Version;
  next: NextBaselines;
}

/** A container on the way, in the baseline and in the target. */
interface Holder {
  node: Node;
  editor: Editor;
}

export function takeStored(rebased: Rebased, { route, isOfOrder, base }: Clash): void {
  const settling = new Settling(rebased);
  const steps = stepsOfRoute(route);
  const last = isOfOrder ? undefined : steps.pop();
  const holder = settling.follow(steps);
  // What held the conflict has been removed since, and the conflict with it.
  if (!holder) return;
  if (last) settling.takeEntry(holder, last, base);
  else if (isOfOrder) settling.takeOrder(holder);
  else settling.restorer.restoreRoot(holder.node);
  for (const { editor } of carryOutAll(settling.plan)) giveBaselineIfCopy(editor);
}

/** The copy of a checker has just been given what the store holds. */
function giveBaselineIfCopy({ object, original, owner }: Editor): void {
  if (object === original || owner || !isChecker(object)) return;
  const state = stateOf(object);
  state.scope = stateOf(original).scope;
  commitForAllHolders(recordNow(object, state)!);
}

class Settling {
  readonly plan: EditPlan;
  readonly restorer: Restorer;
  readonly #versions: Versions;
  /** The keys that have been followed, in the baseline and in the target. */
  readonly #storedKeys: unknown[] = [];
  readonly #liveKeys: unknown[] = [];

  constructor(readonly rebased: Rebased) {
    const { target, next } = rebased;
    const current = baselineOf(stateOfNode(target));
    const keepers = () => [
      ...next.baselines.values(),
      ...(current ? baselinesUnder(current).values() : []),
    ];
    this.#versions = { ...withoutCheckers(target), before: next.version };
    this.plan = new EditPlan(levelOf(next.version(target)!, sourceOf(target)), keepers);
    this.restorer = new Restorer(this.#versions, this.plan);
  }

  follow(steps: Route[]): Holder | undefined {
    const { target, before } = this.#versions;
    let holder = { node: before(target)!, editor: this.plan.root };
    for (const step of steps) {
      const { editor, key, stored, live } = this.#stepDown(holder, step);
      const node = contentIn(before, stored);
      if (!node || !isObject(live) || typeOf(live).kind !== kindOfNode(node)) return undefined;
      const isAnother =
        areDifferentThings(stored, live, before) &&
        areDifferentThings(step.ours, live, this.rebased.ours);
      if (isAnother || isEntity(live)) return undefined;
      holder = { node, editor: this.plan.enter(editor, key, levelOf(node, live)) };
    }
    return holder;
  }

  takeEntry(holder: Holder, step: Route, oldValue: unknown): void {
    const { editor, key, stored, live } = this.#stepDown(holder, step);
    const value = originalOf(stored);
    let keyNow = key;
    if (step.isMember) {
      const members = [...editor.content.values];
      const index = live === MISSING ? this.#placeFor(holder, step) : members.indexOf(live);
      members.splice(index, live === MISSING ? 0 : 1, ...(value === MISSING ? [] : [value]));
      editor.setContent(listContent(editor.kind, members));
      keyNow = editor.kind === Kind.Set ? identityOf(value) : index;
    } else if (!sameIdentity(live, value)) {
      editor.set(key, value);
    }
    if (!isNode(stored)) return;
    this.restorer.meet(live);
    const elsewhere = heldElsewhere(
      this.#versions,
      { stored, storedKeys: this.#storedKeys, liveKeys: this.#liveKeys },
      { value: oldValue, version: this.rebased.next.originalVersion },
    );
    this.restorer.restore(stored, editor, keyNow, elsewhere);
  }

  takeOrder(holder: Holder): void {
    const { node, editor } = holder;
    const { values } = editor.content;
    const stored = valuesOf(node)
      .map((member) => this.#keyOfMember(holder, member))
      .filter((index) => index !== MISSING);
    const order = interleave([...new Set(stored as number[])], [...values.keys()]);
    const members = order.map((index) => values[index]);
    editor.setContent(listContent(editor.kind, members));
  }

  /** Goes one step down on both sides. */
  #stepDown(
    holder: Holder,
    step: Route,
  ): { editor: Editor; key: unknown; stored: unknown; live: unknown } {
    const { node } = holder;
    let { editor } = holder;
    let { key, storedKey } = step;
    let stored: unknown;
    if (step.isMember) {
      stored = storedKey === undefined ? MISSING : valueAt(node, storedKey as number);
      if (stored !== MISSING) storedKey = keyAt(node, storedKey as number);
      key = this.#keyOfMember(holder, stored, step.ours);
    } else {
      const entry = entryOf(node, storedKey);
      stored = (step.stored ?? entry).value;
      const isField = step.stored ? fieldsOf(node) !== undefined : entry.isField;
      if (isField || liveEntryOf(editor.object, node, key).isField) {
        editor = editor.editorOfFields();
      }
    }
    this.restorer.ancestors.add(sourceOf(node));
    this.#storedKeys.push(storedKey);
    this.#liveKeys.push(key);
    return { editor, key, stored, live: key === MISSING ? MISSING : editor.get(key) };
  }

  /** Finds a member among the present ones: the very object, or else the one with its key. */
  #keyOfMember({ node, editor }: Holder, stored: unknown, ours: unknown = MISSING): unknown {
    const member = originalOf(ours === MISSING ? stored : ours);
    const matchBy = matchByOf(node);
    if (!matchBy) return editor.members.find(member);
    const key =
      stored === MISSING
        ? keyOfLive(matchBy, member)
        : new MemberKeys(this.#versions, matchBy).old(stored);
    return editor.members.find(member, key);
  }

  /** A member that the target lacks goes back after the one that it follows in the store. */
  #placeFor(holder: Holder, { storedKey = 0 }: Route): number {
    const { values } = holder.editor.content;
    for (let index = (storedKey as number) - 1; index >= 0; index--) {
      const key = this.#keyOfMember(holder, valueAt(holder.node, index));
      if (key !== MISSING) return values.indexOf(holder.editor.get(key)) + 1;
    }
    return 0;
  }
}
