// The three-way merge behind `rebase` and `assign`. It edits nothing: it plans writes to the target,
// and revisions that make the baseline what the store holds.
import { stateOfNode } from '../checker/baselines.js';
import { recordedOrLive } from '../checker/since-baseline.js';
import { Role } from '../checker/state.js';
import { alike } from '../compare/alike.js';
import { Comparer } from '../compare/comparer.js';
import { byRecordsAlone, contentIn, Verdict, type Versions } from '../compare/versions.js';
import { withoutRecord } from '../going-back/restore.js';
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
import type { Draft } from './draft.js';
import { mergeLevel } from './levels.js';
import { hasAnotherKeyedValue, Matcher } from './matcher.js';
import {
  givesContentOf,
  isList,
  matchByOf,
  namedPartOf,
  readStored,
  StoredValues,
} from './stored.js';
import type { Clash, MergeWrite, Merging, Outcome, Sides, Site, Task } from './types.js';

/**
 * A place is `entered` to be merged part by part, or is decided as a `whole`. It is `contested` if its
 * object is already being merged with something else that the store has.
 */
type Entrance = 'entered' | 'whole' | 'contested';

export class Merge implements Merging {
  readonly writes: MergeWrite[] = [];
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
    readonly draft: Draft,
    readonly rules: Merging['rules'],
  ) {
    this.#byContent = new Comparer(byRecordsAlone(versions));
    this.#withMarks = new Comparer(versions);
    this.#baseMatcher = new Matcher(draft.version, this.#values.counterparts);
    this.ourMatcher = new Matcher(versions.after, this.#values.counterparts);
  }

  /** Makes a container wait for `finish`. */
  queue(task: Task): void {
    const { base, ours, stored, isEntity } = task;
    this.#baseClaims.add(base, stored, isEntity);
    if (ours) this.#liveClaims.add(ours, stored, isEntity);
    const live = sourceOf(ours ?? base);
    if (!this.#values.counterparts.has(stored)) this.#values.counterparts.set(stored, live);
    if (!isCheckerOrHidesIt(live)) this.#baseNodes.set(live, base);
    this.#tasks.push(task);
  }

  finish(): void {
    for (const task of this.#tasks) {
      // A link back up to a container is no edit of what lies below it.
      this.#byContent.passOver(task.base);
      this.#withMarks.passOver(task.base);
      mergeLevel(task, this);
    }
    // Children are written first, since a setter may copy what it is given.
    this.writes.reverse();
  }

  matcherFor({ isAgreed }: Pick<Task, 'isAgreed'>): Matcher {
    return isAgreed ? this.ourMatcher : this.#baseMatcher;
  }

  /** Decides one place: it is merged part by part, or one side has it whole. */
  resolve(sides: Sides, site: Site): Outcome {
    const { base, ours, stored } = sides;
    const live = originalOf(ours);
    const entry = this.#enter(sides, site);
    if (entry === 'entered') return { base, live };

    const hasStoreMoved = !this.matcherFor(site).matches(base, stored);
    const isOutOfDate =
      hasStoreMoved || entry === 'contested' || hasAnotherKeyedValue(base, stored);
    if (isOutOfDate && this.#withMarks.same(base, ours)) return this.#take(stored, site);
    if (hasStoreMoved && this.ourMatcher.matches(ours, stored)) {
      return this.resolve({ base: ours, ours, stored }, { ...site, isAgreed: true });
    }
    if (hasStoreMoved) this.clashes.push({ ...sides, route: site.route });
    return { base: this.follow(base, stored, site), live };
  }

  /** The baseline's value for what the store holds. It keeps the old objects where it can, for `revert`. */
  follow(base: unknown, stored: unknown, site: Site): unknown {
    const content = contentIn(this.draft.version, base);
    if (content && canMerge(content, stored, site)) {
      const claim = this.#baseClaims.check(content, stored);
      if (claim === Claim.First) this.queue(taskFor(base, content, undefined, stored, site));
      if (claim !== Claim.Contested) return base;
    } else if (this.#baseMatcher.matches(base, stored) && !hasAnotherKeyedValue(base, stored)) {
      return base;
    }
    return this.#take(stored, site).base;
  }

  /** Queues the container at a place, if all three sides have one that can be merged part by part. */
  #enter({ base, ours, stored }: Sides, site: Site): Entrance {
    const { versions } = this;
    if (!isNodeOf(Kind.Checker, ours) && !isContainerNode(ours)) return 'whole';
    if (!alike(base, ours, versions.answers)) return 'whole';
    const now = recordedOrLive(versions.after, ours);
    if (!canMerge(now, stored, site)) return 'whole';
    const isNewToBaseline = site.isAgreed && this.#admit(ours, now, stored);
    const old = contentIn(this.draft.version, base);
    if (!old) return this.#refuseUnlessIdle(ours, stored, site);

    // A checker that has a baseline is merged from that, whatever was agreed about its holder.
    const isAgreed = site.isAgreed && (kindOfNode(ours) !== Kind.Checker || isNewToBaseline);
    if (!isAgreed && this.#isOneValue(old, now, stored)) return 'whole';
    const baseClaim = this.#baseClaims.check(old, stored);
    const liveClaim = this.#liveClaims.check(now, stored);
    if (baseClaim === Claim.Contested || liveClaim === Claim.Contested) return 'contested';
    if (baseClaim === Claim.First || liveClaim === Claim.First) {
      const toEdit = liveClaim === Claim.First ? now : undefined;
      this.queue({ ...taskFor(base, old, toEdit, stored, site), isAgreed });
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
    const old = this.draft.version(checker);
    if (role === Role.Foreign || isImmutable || (old && !isList(old))) return false;
    this.draft.admit(checker, namedPartOf(now, stored));
    return true;
  }

  /** A checker whose baseline we cannot move must be unchanged on both sides. */
  #refuseUnlessIdle(checker: Node, stored: object, { route, isAgreed }: Site): 'whole' {
    if (this.rules.isReply || isAgreed || stateOfNode(checker).isImmutable) return 'whole';
    const isIdle =
      this.versions.verdictOf(checker) === Verdict.Unchanged &&
      this.ourMatcher.matches(checker, stored);
    if (isIdle) return 'whole';
    throw withoutRecord(checker, route);
  }

  #take(stored: unknown, { route, scope, around }: Site): Outcome {
    if (stored === MISSING) return { base: MISSING, live: MISSING };
    const live = this.#values.take(stored, scope, route);
    const nodeAbove: Surroundings['nodeAbove'] = (object) =>
      this.#baseNodes.get(object) ?? around.nodeAbove?.(object);
    return { base: captureValue(live, scope, undefined, { ...around, nodeAbove }), live };
  }
}

/** What is given for the target itself may be of any class. */
function canMerge(content: Node, stored: unknown, { route }: Site): stored is object {
  return !route.parent || (isContainerNode(content) && givesContentOf(content, stored));
}

function taskFor(
  held: unknown,
  base: Node,
  ours: Node | undefined,
  stored: object,
  site: Site,
): Task {
  const isEntity = held !== base;
  const around = isEntity
    ? { target: sourceOf(ours ?? base), scope: scopeOfNode(base) }
    : site.around;
  return { base, ours, stored, route: site.route, around, isEntity, isAgreed: false };
}
