// Sets what the store returned on the objects of one save, and counts it as saved.
import { type Baselines, baselinesReached } from '../checker/baseline-sets.js';
import { stateOfNode } from '../checker/baselines.js';
import { recordedOrLive, sinceWrite } from '../checker/since-baseline.js';
import { Role } from '../checker/state.js';
import { Comparer } from '../compare/comparer.js';
import { NOTHING_RECORDED, type Versions, withoutCheckers } from '../compare/versions.js';
import { Copier } from '../copy/copier.js';
import { changedEntries } from '../diff/changed-keys.js';
import { MemberKeys } from '../diff/member-keys.js';
import { carryOutEach } from '../edit/carry-out.js';
import { EditPlan } from '../edit/plan.js';
import type { AppliedEdit } from '../edit/setters.js';
import { levelOf } from '../edit/write.js';
import { Accessors, hasChangedWhole } from '../merging/accessors.js';
import { Additions } from '../merging/additions.js';
import { expectIncoming } from '../merging/incoming.js';
import { Merge } from '../merging/merge.js';
import type { NextBaselines } from '../merging/next-baselines.js';
import type { Output } from '../merging/output.js';
import { fieldsOf } from '../records/content.js';
import { entryOf, isUnrecordedAccessor } from '../records/entries.js';
import { kindOfNode } from '../records/node-kinds.js';
import { type Node, scopeOfNode, sourceOf } from '../records/node.js';
import { captureInPlaceOf, captureValue } from '../records/record.js';
import type { Surroundings } from '../records/slots.js';
import type { Row } from '../report/rows.js';
import { isCheckerOrHidesIt, isCollection, Kind } from '../values/kinds.js';
import { getOrCreate } from '../values/maps.js';
import { placesDownTo } from '../values/paths.js';
import { collectError, isIndex, MISSING } from '../values/primitives.js';
import { type NamedValues, UneditedReply } from './unedited-reply.js';

/** An object that is given values: the target, or a member of one of its collections. */
interface Receiver extends Output {
  /** Its content as it was written. */
  written: Node;
  around: Surroundings;
}

interface PresentField {
  /** A primitive, a node or MISSING. */
  ours: unknown;
  wasEdited: boolean;
}

export class Assignment {
  readonly plan: EditPlan;
  readonly #sinceWrite: Versions;
  readonly #reply: UneditedReply;
  readonly #accessors: Accessors;
  readonly #afterWriting: (() => void)[] = [];

  constructor(
    /** The versions that the writer was shown. */
    readonly saved: Versions,
    written: Baselines,
    readonly next: NextBaselines,
  ) {
    const { target } = saved;
    const keepers = () =>
      baselinesReached(sourceOf(target), (checker) => next.baselines.get(stateOfNode(checker)));
    const content = recordedOrLive(saved.after, target);
    this.plan = new EditPlan(levelOf(content, sourceOf(target)), keepers);
    this.#sinceWrite = sinceWrite(target, written);
    this.#accessors = new Accessors(this.#sinceWrite.before);
    this.#reply = new UneditedReply(
      this.plan,
      next,
      this.#sinceWrite,
      new Additions(saved),
      (editor, checker, values) => {
        const root = this.#sinceWrite.before(checker)!;
        const around = { target: sourceOf(checker), scope: scopeOfNode(root) };
        this.#give(
          { editor, revision: next.revisions.ofNode(root), written: root, around },
          values,
        );
      },
    );
  }

  add(row: Row, values: object): void {
    const rows = placesDownTo(row);
    const owned = rows.slice(rows.findLastIndex(({ held }) => kindOfNode(held!) === Kind.Checker));
    const output = this.#outputFor(rows);
    if (stateOfNode(owned[0].held!).role === Role.Foreign) {
      // A foreign checker keeps its own baseline, so it can only be told.
      const [editor, now] = [output.editor, row.now!];
      if (editor) {
        expectIncoming(editor, Object.keys(values), this.next, {
          base: now,
          ours: now,
          owner: sourceOf(owned[0].held!),
          versions: this.#sinceWrite,
        });
      }
      for (const [key, value] of Object.entries(values)) editor?.set(key, value);
    } else {
      this.#give(
        { ...output, written: row.now!, around: surroundingsOf(owned) },
        Object.entries(values),
      );
    }
    this.#reply.finish();
  }

  carryOut(errors: unknown[]): AppliedEdit[] {
    const writes = carryOutEach(this.plan, errors);
    for (const step of this.#afterWriting) collectError(errors, step);
    return writes;
  }

  /** Finds a row in the baseline and in the target, where it may have been moved or copied since. */
  #outputFor([top, ...rows]: Row[]): Output {
    const { plan } = this;
    const { revisions } = this.next;
    let output: Output = { editor: plan.root, revision: revisions.ofNode(top.now!) };
    for (const row of rows) {
      const [holder, node] = [row.parent!.now!, row.now!];
      if (entryOf(holder, row.key).isField) output = this.#outputOfFields(output, holder);
      const { matchBy } = scopeOfNode(holder);
      const memberKey = matchBy && new MemberKeys(this.saved, matchBy).now(row.held);
      const level = levelOf(node);
      const inHolder = output.editor && plan.enterAgain(output.editor, row.key, level, memberKey);
      output = {
        editor: inHolder ?? plan.find(level, row),
        revision: plan.isBorrowed(level.object)
          ? revisions.ofPlace(output.revision, row.key, node)
          : revisions.ofNode(node),
      };
    }
    return output;
  }

  #outputOfFields({ editor }: Output, node: Node): Output {
    return {
      editor: editor?.editorOfFields(),
      revision: this.next.revisions.ofNode(fieldsOf(node)!),
    };
  }

  /** On a subclass of Array, Map or Set, a name is a field and not an entry. */
  #entryFor(receiver: Receiver, name: unknown): Output & { key: unknown; isField: boolean } {
    const { written } = receiver;
    const isElement = kindOfNode(written) === Kind.Array && isIndex(name);
    const isField = !isElement && fieldsOf(written) !== undefined;
    const { editor, revision } = isField ? this.#outputOfFields(receiver, written) : receiver;
    return { editor, revision, key: isElement ? Number(name) : name, isField };
  }

  #give(receiver: Receiver, values: NamedValues): void {
    const { editor, written, around } = receiver;
    if (!editor) {
      // It has left the target and may not be edited, but the next save must delete it by its id.
      for (const [key, value] of values) {
        const node = captureValue(value, scopeOfNode(written).at(key), undefined, around);
        receiver.revision.entries.set(key, node);
      }
      return;
    }
    const present = captureInPlaceOf(editor.object, written, around);
    const sinceWrite = this.#fieldsSinceWrite(receiver, present);
    const wasEdited = (key: unknown): boolean => sinceWrite(key).wasEdited;
    const names = new Set<unknown>(values.map(([name]) => name));
    for (const [name, value] of values.filter(([key]) => !wasEdited(key))) {
      const entry = this.#entryFor(receiver, name);
      // As on any object, a name given for a bare Map or Set is a property.
      const holder = isCollection(entry.editor!.kind) ? editor.editorOfFields() : entry.editor!;
      this.#reply.give(holder, entry.key, sinceWrite(name).ours, value);
    }
    const [base, ours] = [written, present].map((node) => fieldsOf(node) ?? node);
    const ofFields = base === written ? editor : editor.editorOfFields();
    const sides = { base, ours, owner: around.target, versions: this.#sinceWrite };
    expectIncoming(ofFields, names, this.next, sides);
    const edited = values.filter(([key]) => wasEdited(key));
    if (edited.length > 0) this.#merge(receiver, present, edited);
    this.#afterWriting.push(() => this.#countAsSaved(receiver, present, names, wasEdited));
  }

  /** Tells what a field holds now, and whether the user edited it during the write. */
  #fieldsSinceWrite({ written, around }: Receiver, present: Node): (key: unknown) => PresentField {
    const comparer = new Comparer(this.#sinceWrite);
    comparer.ancestors.add(sourceOf(present));
    const fields = fieldsOf(written) ?? written;
    const read = (key: unknown): PresentField => {
      if (!isUnrecordedAccessor(fields, key) || scopeOfNode(fields).at(key).isIgnored) {
        const ours = entryOf(present, key).value;
        return { ours, wasEdited: !comparer.same(entryOf(written, key).value, ours) };
      }
      const { base, ours } = this.#accessors.sidesOf(fields, sourceOf(present), key, around);
      if (base !== MISSING) return { ours, wasEdited: !comparer.same(base, ours) };
      return { ours: MISSING, wasEdited: hasChangedWhole(this.#sinceWrite, around.target) };
    };
    const known = new Map<unknown, PresentField>();
    return (key) => getOrCreate(known, key, read);
  }

  /** A reactive store or a getter may follow from the values, so all that the assignments altered counts. */
  #countAsSaved(
    receiver: Receiver,
    before: Node,
    names: Set<unknown>,
    wasEdited: (key: unknown) => boolean,
  ): void {
    const after = captureInPlaceOf(receiver.editor!.object, before, receiver.around);
    this.next.revisions.alias(after, receiver.written);
    const comparer = new Comparer(withoutCheckers(after));
    comparer.assume(before, after);
    for (const { key, old, now, isField } of changedEntries(before, after, Object.is)) {
      const wasAltered =
        names.has(typeof key === 'number' ? `${key}` : key) || !comparer.same(old, now);
      if (!wasAltered || wasEdited(key)) continue;
      const { revision } = isField ? this.#outputOfFields(receiver, receiver.written) : receiver;
      revision.entries.set(key, now);
    }
  }

  /** The store's values and the user's edits both survive. Where they clash, the edit wins. */
  #merge(receiver: Receiver, present: Node, values: NamedValues): void {
    const { written, around } = receiver;
    const output = this.#entryFor(receiver, values[0][0]);
    const [base, ours] = [written, present].map((node) =>
      output.isField ? fieldsOf(node)! : node,
    );
    const merge = new Merge(this.#sinceWrite, this.next, this.plan, { reply: this.#reply });
    this.next.revisions.alias(present, written);
    const stored = withNamedValues(base, values);
    const sides = { base, ours, stored, isPartial: kindOfNode(base) === Kind.Object };
    const place = { route: { rank: 0 }, around, hasOwnRecord: true, isAgreed: false };
    merge.start({ ...sides, ...place }, output);
    merge.finish();
  }
}

/** @param rows From the checker or the target whose record has the last of them. */
function surroundingsOf(rows: Row[]): Surroundings {
  const holders = rows.slice(0, -1).map(({ now }) => now!);
  const above = new Map(
    holders
      .filter((node) => !isCheckerOrHidesIt(sourceOf(node)))
      .map((node) => [sourceOf(node), node]),
  );
  const [{ held, now }] = rows;
  return {
    target: sourceOf(held!),
    scope: scopeOfNode(now!),
    nodeAbove: (object) => above.get(object),
  };
}

/** What the store holds of an object. Its fields may be named in part, but an array is given whole. */
function withNamedValues(holder: Node, values: NamedValues): object {
  const named = Object.fromEntries(values);
  if (kindOfNode(holder) !== Kind.Array) return named;
  return Object.assign(new Copier({ contentOf: NOTHING_RECORDED }).copy(holder) as object, named);
}
