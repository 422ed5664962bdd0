// The three-way merge behind `rebase` and `assign`. It edits nothing: it plans writes to the target,
// and revisions that make the baseline what the store holds.
import { stateOfNode } from '../checker/baselines.js';
import { recordedOrLive } from '../checker/since-baseline.js';
import { Role } from '../checker/state.js';
import { alike } from '../compare/alike.js';
import { Comparer } from '../compare/comparer.js';
import { byRecordsAlone, contentIn, Verdict, type Versions } from '../compare/versions.js';
import { EditPlan } from '../edit/plan.js';
import { withoutRecord } from '../edit/restore.js';
import type { Surroundings } from '../records/capture.js';
import {
  isContainerNode,
  isNodeOf,
  kindOfNode,
  type Node,
  originalOf,
  scopeOfNode,
  sizeOf,
  sourceOf,
} from '../records/node.js';
import { captureValue } from '../records/record.js';
import { isCheckerOrHidesIt, Kind } from '../values/kinds.js';
import { MISSING } from '../values/primitives.js';
import { Claim, Claims } from './claims.js';
import { mergeLevel } from './levels.js';
import { hasAnotherKeyedValue, Matcher } from './matcher.js';
import type { NextBaselines } from './next-baselines.js';
import {
  givesContentOf,
  isList,
  matchByOf,
  namedPartOf,
  readStored,
  StoredValues,
} from './stored.js';
import type { Clash, Decision, MergePlace, Merging, Sides, Task } from './types.js';

/**
 * A place is `entered` to be merged part by part, or is decided as a `whole`. It is `contested` if its
 * object is already being merged with something else that the store has.
 */
type Entrance = 'entered' | 'whole' | 'contested';

export class Merge implements Merging {
  readonly plan = new EditPlan();
  readonly clashes: Clash[] = [];
  readonly #tasks: Task[] = [];
  readonly #baseClaims = new Claims();
  readonly #liveClaims = new Claims();
  readonly #values = new StoredValues();
  /** The baseline's nodes of the plain objects being merged, which a taken value may link to. */
  readonly #baseNodes = new Map<object, Node>();
  readonly #byContent: Comparer;
  /** Marks count here, since taking the store's value would drop an edit that no record shows. */
  readonly #withMarks: Comparer;
  readonly #baseMatcher: Matcher;
  readonly ourMatcher: Matcher;

  constructor(
    readonly versions: Versions,
    readonly next: NextBaselines,
    readonly rules: Merging['rules'],
  ) {
    this.#byContent = new Comparer(byRecordsAlone(versions));
    this.#withMarks = new Comparer(versions);
    this.#baseMatcher = new Matcher(next.version, this.#values.counterparts);
    this.ourMatcher = new Matcher(versions.after, this.#values.counterparts);
  }

  /** Makes a container wait for `finish`. */
  queue(task: Task): void {
    const { base, ours, stored, hasOwnRecord } = task;
    this.#baseClaims.add(base, stored, hasOwnRecord);
    if (ours) this.#liveClaims.add(ours, stored, hasOwnRecord);
    const live = sourceOf(ours ?? base);
    if (!this.#values.counterparts.has(stored)) this.#values.counterparts.set(stored, live);
    if (!isCheckerOrHidesIt(live)) this.#baseNodes.set(live, base);
    this.#tasks.push(task);
  }

  finish(): void {
    for (const task of this.#tasks) {
      // A link back up to a container is no edit of what lies below it.
      this.#byContent.ancestors.add(sourceOf(task.base));
      this.#withMarks.ancestors.add(sourceOf(task.base));
      mergeLevel(task, this);
    }
  }

  matcherFor({ isAgreed }: Pick<Task, 'isAgreed'>): Matcher {
    return isAgreed ? this.ourMatcher : this.#baseMatcher;
  }

  /** Decides one place: it is merged part by part, or one side has it whole. */
  resolve(sides: Sides, place: MergePlace): Decision {
    const { base, ours, stored } = sides;
    const live = originalOf(ours);
    const entry = this.#enter(sides, place);
    if (entry === 'entered') return { base, live };

    const hasStoreMoved = !this.matcherFor(place).matches(base, stored);
    const isOutOfDate =
      hasStoreMoved || entry === 'contested' || hasAnotherKeyedValue(base, stored);
    if (isOutOfDate && this.#withMarks.same(base, ours)) return this.#take(stored, place);
    if (hasStoreMoved && this.ourMatcher.matches(ours, stored)) {
      return this.resolve({ base: ours, ours, stored }, { ...place, isAgreed: true });
    }
    if (hasStoreMoved) this.clashes.push({ ...sides, route: place.route });
    return { base: this.follow(base, stored, place), live };
  }

  /** The baseline's value for what the store holds. It keeps the old objects where it can, for `revert`. */
  follow(base: unknown, stored: unknown, place: MergePlace): unknown {
    const content = contentIn(this.next.version, base);
    if (content && canMerge(content, stored, place)) {
      const claim = this.#baseClaims.check(content, stored);
      if (claim === Claim.First) this.queue(taskFor(base, content, undefined, stored, place));
      if (claim !== Claim.Contested) return base;
    } else if (this.#baseMatcher.matches(base, stored) && !hasAnotherKeyedValue(base, stored)) {
      return base;
    }
    return this.#take(stored, place).base;
  }

  /** Queues the container at a place, if all three sides have one that can be merged part by part. */
  #enter({ base, ours, stored }: Sides, place: MergePlace): Entrance {
    const { versions } = this;
    if (!isNodeOf(Kind.Checker, ours) && !isContainerNode(ours)) return 'whole';
    if (!alike(base, ours, versions.answers)) return 'whole';
    const now = recordedOrLive(versions.after, ours);
    if (!canMerge(now, stored, place)) return 'whole';
    const isNewToBaseline = place.isAgreed && this.#admit(ours, now, stored);
    const old = contentIn(this.next.version, base);
    if (!old) return this.#refuseUnlessIdle(ours, stored, place);

    // Both sides may have added one list, with a checker in it that has a baseline already. Its
    // pending edits are measured from that baseline, and not from what the two sides agree on.
    const isAgreed = place.isAgreed && (kindOfNode(ours) !== Kind.Checker || isNewToBaseline);
    if (!isAgreed && this.#isOneValue(old, now, stored)) return 'whole';
    const baseClaim = this.#baseClaims.check(old, stored);
    const liveClaim = this.#liveClaims.check(now, stored);
    if (baseClaim === Claim.Contested || liveClaim === Claim.Contested) return 'contested';
    if (baseClaim === Claim.First || liveClaim === Claim.First) {
      const toEdit = liveClaim === Claim.First ? now : undefined;
      this.queue({ ...taskFor(base, old, toEdit, stored, place), isAgreed });
    }
    return 'entered';
  }

  /** Without keys there is no telling which of our edits to a list belongs to which stored member. */
  #isOneValue(old: Node, now: Node, stored: object): boolean {
    if (!isList(old) || matchByOf(old)) return false;
    const isInWrittenOrder =
      this.rules.isReply &&
      kindOfNode(old) === Kind.Array &&
      sizeOf(old) === readStored(stored, old).values.length;
    return !isInWrittenOrder && !this.#byContent.same(old, now);
  }

  /** Makes what a checker and the store agree on its baseline, unless it has one to merge with. */
  #admit(checker: Node, now: Node, stored: object): boolean {
    if (kindOfNode(checker) !== Kind.Checker) return false;
    const { role, isImmutable } = stateOfNode(checker);
    const old = this.next.version(checker);
    if (role === Role.Foreign || isImmutable || (old && !isList(old))) return false;
    this.next.admit(checker, namedPartOf(now, stored));
    return true;
  }

  /** A checker whose baseline we cannot move must be unchanged on both sides. */
  #refuseUnlessIdle(checker: Node, stored: object, { route, isAgreed }: MergePlace): 'whole' {
    if (this.rules.isReply || isAgreed || stateOfNode(checker).isImmutable) return 'whole';
    const isIdle =
      this.versions.verdictOf(checker) === Verdict.Unchanged &&
      this.ourMatcher.matches(checker, stored);
    if (isIdle) return 'whole';
    throw withoutRecord(checker, route);
  }

  #take(stored: unknown, { route, scope, around }: MergePlace): Decision {
    if (stored === MISSING) return { base: MISSING, live: MISSING };
    const live = this.#values.take(stored, scope, route);
    const nodeAbove: Surroundings['nodeAbove'] = (object) =>
      this.#baseNodes.get(object) ?? around.nodeAbove?.(object);
    return { base: captureValue(live, scope, undefined, { ...around, nodeAbove }), live };
  }
}

/** What is given for the target itself may be of any class. */
function canMerge(content: Node, stored: unknown, { route }: MergePlace): stored is object {
  return !route.parent || (isContainerNode(content) && givesContentOf(content, stored));
}

function taskFor(
  held: unknown,
  base: Node,
  ours: Node | undefined,
  stored: object,
  place: MergePlace,
): Task {
  const hasOwnRecord = held !== base;
  const around = hasOwnRecord
    ? { target: sourceOf(ours ?? base), scope: scopeOfNode(base) }
    : place.around;
  return { base, ours, stored, route: place.route, around, hasOwnRecord, isAgreed: false };
}
