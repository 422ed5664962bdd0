// A value that the user did not edit during the write is replaced by the reply's. But the program
// may go on editing the rows that it holds, and its links lead to entities that it has loaded. So
// those stay, in a copy of whatever part of the reply has their places. The merge cannot do this: it
// would edit a shared constant in place, and skip ignored fields.
import { stateOfNode } from '../checker/baselines.js';
import { Role } from '../checker/state.js';
import { Pairing } from '../compare/pairing.js';
import { contentIn, type Versions } from '../compare/versions.js';
import { Access, type Editor, type Holding } from '../edit/editor.js';
import type { EditPlan } from '../edit/plan.js';
import { levelOf } from '../edit/write.js';
import type { Additions } from '../merging/additions.js';
import { expectIncoming } from '../merging/incoming.js';
import { isLinkTo } from '../merging/links.js';
import { Matcher } from '../merging/matcher.js';
import type { Reply } from '../merging/merge.js';
import type { NextBaselines } from '../merging/next-baselines.js';
import { pairWithReply } from '../merging/reply.js';
import { keysAsRecorded } from '../merging/row-keys.js';
import { namedValuesOf } from '../merging/stored.js';
import { valueAt, valuesOf, valueUnder } from '../records/content.js';
import { isLinkNode, isList, isNodeOf, kindOfNode, matchByOf } from '../records/node-kinds.js';
import { has, isNode, type Node, originalOf, scopeOfNode, sourceOf } from '../records/node.js';
import { captureObject } from '../records/record.js';
import { Trait } from '../records/shape.js';
import { classInfoOf, isComputedField } from '../values/classes.js';
import { sameIdentity } from '../values/identity.js';
import { isPlain, keepsStateInKeys, Kind, typeOf } from '../values/kinds.js';
import {
  attempt,
  isFrozen,
  isObject,
  liveField,
  MISSING,
  sameValue,
} from '../values/primitives.js';

const MAY_HOLD_WHAT_STAYS = Trait.HoldsLink | Trait.PairsMembers | Trait.HoldsChecker;

export type NamedValues = [key: string, value: unknown][];

export class UneditedReply implements Reply {
  readonly #steps: (() => void)[] = [];
  readonly #seen = new Set<object>();
  /** For each row of the reply, the one of ours that stays in its stead. */
  readonly #ourRows = new Map<unknown, object>();
  readonly #given: (Holding & { value: unknown })[] = [];
  #matcher: Matcher | undefined;

  constructor(
    readonly plan: EditPlan,
    readonly next: NextBaselines,
    readonly versions: Versions,
    readonly additions: Additions,
    /** A checker's values must go into its own baseline. */
    readonly giveToChecker: (editor: Editor, checker: Node, values: NamedValues) => void,
  ) {}

  /** @param ours What the holder has under `key` now: a primitive, a node or MISSING. */
  give(holder: Editor, key: unknown, ours: unknown, value: unknown): void {
    if (isLinkTo(ours, value)) return;
    holder.set(key, value);
    if (!isObject(value)) return;
    this.#given.push({ holder, key, value });
    this.#steps.push(() => this.#keepOurs(holder, key, ours, value));
  }

  giveToInstance(list: Editor, index: unknown, row: Node, reply: unknown): boolean {
    if (!canStay(row, reply)) return false;
    this.#giveToRow(list, index, row, reply as object);
    return true;
  }

  finish(): void {
    for (const step of this.#steps) step();
    this.#steps.length = 0;
    // A value such as `selected` may be one of the reply's rows.
    for (const { holder, key, value } of this.#given.splice(0)) {
      if (this.#ourRows.has(value)) holder.swap(key, value, this.#ourRows.get(value));
    }
  }

  #keepOurs(holder: Editor, key: unknown, ours: unknown, value: unknown): void {
    if (isLinkTo(ours, value)) return void holder.swap(key, value, sourceOf(ours as Node));
    const content = contentIn(this.versions.after, ours);
    if (!content || !has(content, MAY_HOLD_WHAT_STAYS)) return;
    if (!isObject(value) || !isPlain(value) || typeOf(value).kind !== kindOfNode(content)) return;
    if (this.#seen.has(value) || sameIdentity(value, sourceOf(content))) return;
    this.#seen.add(value);

    const editor = this.plan.enter(holder, key, levelOf(content, value), Access.CopyOfReply);
    const { keys, values } = editor.content;
    const origins = isList(content) ? this.#pair(content, values) : undefined;
    values.forEach((item, index) => {
      const key = keys ? keys[index] : index;
      const own = origins
        ? origins[index] >= 0 && valueAt(content, origins[index])
        : valueUnder(content, key);
      if (matchByOf(content) && canStay(own, item)) {
        editor.swap(key, item, sourceOf(own));
        this.#ourRows.set(item, sourceOf(own));
        this.#steps.push(() => this.#giveToRow(editor, key, own, item as object));
      } else if (isNode(own)) {
        this.#steps.push(() => this.#keepOurs(editor, key, own, item));
      }
    });
  }

  #pair(list: Node, members: readonly unknown[]): number[] {
    const { versions, additions } = this;
    const rows = matchByOf(list) ? valuesOf(list).map(withFieldsRead) : valuesOf(list);
    const pairing = new Pairing(rows, members);
    const keys = keysAsRecorded(list, versions, 'now');
    pairWithReply(pairing, { list, version: versions.after, keys, additions });
    return pairing.origins;
  }

  #giveToRow(list: Editor, index: unknown, row: Node, reply: object): void {
    const object = sourceOf(row);
    const content = contentIn(this.versions.after, withFieldsRead(row))!;
    const named = namedValuesOf(reply, content);
    // Most rows come back as they were sent, and need no editor.
    const names = Object.keys(named).filter(
      (name) => !sameValue(valueUnder(content, name), named[name]),
    );
    if (names.length === 0) return;
    const editor = this.plan.enter(list, index, levelOf(content, object));
    const values = names
      .map((name): NamedValues[0] => [name, named[name]])
      .filter(([name, value]) => this.#differs(editor, content, name, value));
    if (kindOfNode(row) === Kind.Checker) return this.giveToChecker(editor, row, values);
    const sides = {
      base: content,
      ours: content,
      owner: this.plan.root.object,
      versions: this.versions,
    };
    expectIncoming(editor, Object.keys(named), this.next, sides);
    for (const [name, value] of values) this.give(editor, name, valueUnder(content, name), value);
  }

  #differs(row: Editor, content: Node, name: string, value: unknown): boolean {
    const own = valueUnder(content, name);
    if (own === MISSING && isComputedField(row.object, name)) return false;
    const live = own === MISSING ? attempt(() => row.get(name)) : originalOf(own);
    if (sameIdentity(live, value)) return false;
    // A link back up stays, since the reply's leads to its own copy of the holder.
    if (isObject(value) && row.chain.some(({ original }) => sameIdentity(original, live))) {
      return false;
    }
    this.#matcher ??= new Matcher(this.versions.after, { seesEverything: true });
    return own === MISSING || !this.#matcher.matches(own, value);
  }
}

/** Whether a row of ours can be given all that the reply's has. */
function canStay(row: unknown, reply: unknown): row is Node {
  if (!isNode(row) || isLinkNode(row) || kindOfNode(row) === Kind.Keyed) return false;
  if (kindOfNode(row) === Kind.Checker) {
    const { role, isImmutable } = stateOfNode(row);
    if (role === Role.Foreign || isImmutable) return false;
  }
  if (!hasOpenFields(reply)) return false;
  return hasOpenFields(sourceOf(row)) || takesThroughAccessors(row, reply as object);
}

/** Whether a row with `#private` state has a way in for every value. A checker may be given new fields. */
function takesThroughAccessors(row: Node, reply: object): boolean {
  const object = sourceOf(row);
  if (!hasFields(object) || isFrozen(object) || !classInfoOf(object).hasPrivateState) return false;
  return Object.entries(reply).every(([name, value]) =>
    isComputedField(object, name)
      ? sameValue(liveField(object, name), value)
      : kindOfNode(row) === Kind.Checker || name in object,
  );
}

function hasFields(value: unknown): value is object {
  return isObject(value) && typeOf(value).kind === Kind.Object && keepsStateInKeys(value);
}

function hasOpenFields(value: unknown): boolean {
  if (!hasFields(value)) return false;
  return !typeOf(value).isCustom || !(Object.isFrozen(value) || classInfoOf(value).hasPrivateState);
}

/** An instance that is held by reference has no record of its fields, so they are read now. */
function withFieldsRead(row: unknown): unknown {
  if (!isNodeOf(Kind.Reference, row) || isLinkNode(row) || !hasFields(sourceOf(row))) return row;
  const scope = scopeOfNode(row);
  return captureObject(sourceOf(row), { kind: Kind.Object, scope }, undefined, {
    target: {},
    scope,
  });
}
