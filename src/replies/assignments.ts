// The values that a writer assigns wait here until its write has succeeded.
import type { Baselines } from '../checker/baseline-sets.js';
import { stateOfNode } from '../checker/baselines.js';
import type { Versions } from '../compare/versions.js';
import type { EditPlan } from '../edit/plan.js';
import type { AppliedEdit } from '../edit/setters.js';
import { mayHaveStandIns, recordStandIns } from '../edit/stand-ins.js';
import { areDifferentThings } from '../merging/different-things.js';
import { NextBaselines } from '../merging/next-baselines.js';
import { idIn } from '../merging/row-keys.js';
import { namedValuesOf } from '../merging/stored.js';
import { isLinkNode, kindOfNode } from '../records/node-kinds.js';
import { sourceOf } from '../records/node.js';
import type { Row } from '../report/rows.js';
import { ChangeCheckError } from '../values/errors.js';
import { ID_FIELDS, sameKey } from '../values/keys.js';
import { Kind } from '../values/kinds.js';
import { getOrCreate, PairMap } from '../values/maps.js';
import { badArgument, pathOf, refusePromise } from '../values/paths.js';
import { collectError, isObject, liveField } from '../values/primitives.js';
import { assignSimply } from './assign-simply.js';
import { Assignment } from './assign.js';

export type OnWritten = (plan: EditPlan, writes: AppliedEdit[], saved: Versions) => void;

interface Given {
  row: Row;
  values: object;
}

export class Assignments {
  /** By the versions of the save that they were given to. */
  readonly #bySave = new Map<Versions, Given[]>();
  readonly #byObject = new PairMap<object, object | undefined, Given>();
  #isClosed = false;

  add(versions: Versions, row: Row, values: unknown): void {
    if (!isObject(values)) throw badArgument('values', 'an object', values);
    refusePromise('values', values);
    if (isLinkNode(row.held)) {
      throw new TypeError('assign cannot edit a link. Save it as a target of its own');
    }
    if (this.#isClosed) {
      const message = 'the write has ended. Call assign before the writer returns';
      throw new ChangeCheckError('SAVE_FINISHED', [], message);
    }
    // A checker is one row wherever it is held, but a shared constant can be a row of many lists.
    const list = kindOfNode(row.held!) === Kind.Checker ? undefined : sourceOf(row.parent!.now!);
    const named = namedValuesOf(values, row.now!);
    const earlier = this.#byObject.get(sourceOf(row.held!), list);
    if (earlier) {
      earlier.values = { ...earlier.values, ...named };
      return;
    }
    const given = { row, values: named };
    this.#byObject.set(sourceOf(row.held!), list, given);
    getOrCreate(this.#bySave, versions, () => []).push(given);
  }

  close(): void {
    this.#isClosed = true;
  }

  /**
   * Sets the values, and returns the baselines with them in. One frozen object must not cost the
   * others their ids, so what fails is added to `errors`.
   *
   * @param onWritten In a transaction, it is told of the values that may have to be taken back.
   */
  apply(written: Baselines, errors: unknown[], onWritten?: OnWritten): Baselines {
    if (this.#bySave.size === 0) return written;
    const next = new NextBaselines(written);
    const withStandIns: { plan: EditPlan; writes: AppliedEdit[] }[] = [];
    function applyToSave(versions: Versions, all: Given[]): void {
      const assignment = new Assignment(versions, written, next);
      // A holder's reply may move its members, so it is dealt with before their own values.
      all.sort((a, b) => pathOf(a.row).length - pathOf(b.row).length);
      for (const { row, values } of all) collectError(errors, () => assignment.add(row, values));
      const { plan } = assignment;
      const writes = assignment.carryOut(errors);
      // A large batch would otherwise keep the plan of every row until its end.
      if (mayHaveStandIns(writes)) withStandIns.push({ plan, writes });
      onWritten?.(plan, writes, versions);
    }

    for (const [versions, all] of this.#bySave) {
      collectError(errors, () => {
        if (wasReused(versions, all.find(({ row }) => !row.parent)?.values)) return;
        const [{ row, values }] = all;
        const isOfTargetAlone = all.length === 1 && !row.parent && !onWritten;
        const baseline = isOfTargetAlone && written.get(stateOfNode(row.held!));
        const assigned = baseline && assignSimply(baseline, values, errors);
        if (assigned) next.set(assigned);
        else applyToSave(versions, all);
      });
    }
    next.revise();
    for (const { plan, writes } of withStandIns) recordStandIns(plan, writes);
    next.snapshotNewCheckers();
    return next.baselines;
  }
}

/** Whether a target was loaded with another record during its write, and snapshotted. */
function wasReused({ target, after }: Versions, values: object | undefined): boolean {
  const { baseline, inStore } = stateOfNode(target);
  const written = baseline !== inStore?.baseline && after(target);
  if (!written) return false;
  return ID_FIELDS.some((name) => {
    const [old, given] = [idIn(written, name), liveField(values, name)];
    const present = liveField(sourceOf(target), name);
    if (sameKey(given, present)) return false;
    if (old && present) return areDifferentThings(target, sourceOf(target), after);
    return Boolean(old || (given && present));
  });
}
