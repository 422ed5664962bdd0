// The three-way merge behind `rebase` and `assign`. It edits nothing: it plans edits of the target,
// and revisions that make the baseline what the store holds.
import { stateOfNode } from '../checker/baselines.js';
import { recordedOrLive } from '../checker/since-baseline.js';
import { Role } from '../checker/state.js';
import { alike, isSameObject } from '../compare/alike.js';
import { Comparer } from '../compare/comparer.js';
import { byRecordsAlone, contentIn, Verdict, type Versions } from '../compare/versions.js';
import type { Editor } from '../edit/editor.js';
import type { EditPlan } from '../edit/plan.js';
import { withoutRecord } from '../edit/restore.js';
import { isContainerNode, isList, isNodeOf, kindOfNode, matchByOf } from '../records/node-kinds.js';
import { isNode, type Node, originalOf, scopeOfNode, sourceOf } from '../records/node.js';
import { captureValue } from '../records/record.js';
import type { Surroundings } from '../records/slots.js';
import { Ancestors } from '../records/walk.js';
import { Kind } from '../values/kinds.js';
import { PairMap } from '../values/maps.js';
import { MISSING } from '../values/primitives.js';
import { Accessors, hasChangedWhole } from './accessors.js';
import type { Additions } from './additions.js';
import { adoptInstances } from './adopt.js';
import { Claim, Claims } from './claims.js';
import { Counterparts } from './counterparts.js';
import { areDifferentThings } from './different-things.js';
import { mergeLevel } from './levels.js';
import { isLinkTo } from './links.js';
import type { ListRules, Sides } from './lists.js';
import { hasAnotherKeyedValue, Matcher } from './matcher.js';
import type { NextBaselines } from './next-baselines.js';
import { LazyOutput, type Output } from './output.js';
import { givesContentOf, namedPartOf } from './stored.js';
import type { Clash, Decision, MergePlace, Merging, Task } from './types.js';

/**
 * A place is `entered` to be merged part by part, or is decided as a `whole`. It is `contested` if its
 * object is already being merged with something else that the store has.
 */
type Entrance = 'entered' | 'whole' | 'contested';

export interface Reply {
  additions: Additions;
  /** Gives a row that has no record the fields of the reply's, and returns whether it could. */
  giveToInstance(list: Editor, index: unknown, row: Node, reply: unknown): boolean;
}

export interface MergeRules {
  /** Present if the stored values are what a write returned, so that the base is what was written. */
  reply?: Reply;
  /** What an earlier run of the same merge found. */
  firstRun?: Counterparts;
}

export class Merge implements Merging {
  readonly clashes: Clash[] = [];
  readonly counterparts: Counterparts;
  readonly accessors: Accessors;
  readonly #isReply: boolean;
  readonly #steps: (() => void)[] = [];
  readonly #baseClaims = new Claims();
  readonly #liveClaims = new Claims();
  /** Borrowed data is merged at each of its places, so claims do not end its cycles. These do. */
  readonly #borrowedOutputs = new PairMap<Node, object, LazyOutput[]>();
  readonly #ancestors = new Ancestors();
  readonly #byContent: Comparer;
  /** Marks count here, since taking the store's value would drop an edit that no record shows. */
  readonly #withMarks: Comparer;
  readonly #baseMatcher: Matcher;
  /** A store has `null` for what it was never given. That is taken, but is no edit to clash with. */
  readonly #editMatcher: Matcher;
  readonly #ourMatcher: Matcher;

  constructor(
    readonly versions: Versions,
    readonly next: NextBaselines,
    readonly plan: EditPlan,
    readonly rules: MergeRules,
  ) {
    this.counterparts = new Counterparts(rules.firstRun);
    this.accessors = new Accessors(next.version);
    this.#isReply = rules.reply !== undefined;
    const options = { undefinedIsMissing: true };
    this.#byContent = new Comparer(byRecordsAlone(versions), options, this.#ancestors);
    this.#withMarks = new Comparer(versions, options, this.#ancestors);
    this.#baseMatcher = new Matcher(next.version, {}, this.counterparts);
    this.#editMatcher = new Matcher(next.version, { nullIsAbsent: true }, this.counterparts);
    this.#ourMatcher = new Matcher(versions.after, {}, this.counterparts);
  }

  /** Starts from a container whose editor and revision are open already. */
  start(task: Task, output: Output): void {
    this.#queue(task, new LazyOutput(this, task, { holder: undefined, route: task.route }, output));
  }

  /** Makes a container wait for `finish`. */
  #queue(task: Task, output: LazyOutput): void {
    const { base, ours, stored, hasOwnRecord } = task;
    if (!this.#isBorrowed(base)) this.#baseClaims.add(base, stored, hasOwnRecord);
    const isBorrowed = this.#isBorrowed(ours ?? base);
    if (ours && !isBorrowed) this.#liveClaims.add(ours, stored, hasOwnRecord);
    this.counterparts.add(stored, { object: sourceOf(ours ?? base), base, isBorrowed });
    this.#steps.push(() => {
      // A link back up to a container is no edit of what lies below it. Borrowed data is left out,
      // because its other places are merged apart from this one.
      if (!isBorrowed) this.#ancestors.add(sourceOf(base));
      mergeLevel(task, output, this);
    });
  }

  #isBorrowed(node: Node): boolean {
    return this.plan.isBorrowed(sourceOf(node));
  }

  finish(): void {
    for (const step of this.#steps) step();
    adoptInstances(this.counterparts, this.plan, this.next.revisions);
  }

  listRulesFor({ isAgreed }: Task): ListRules {
    const matcher = isAgreed ? this.#ourMatcher : this.#editMatcher;
    return {
      versions: this.versions,
      matcher,
      ourMatcher: this.#ourMatcher,
      additions: this.rules.reply?.additions,
    };
  }

  /** Decides one place: it is merged part by part, or one side has it whole. */
  resolve(sides: Sides, place: MergePlace): Decision {
    const { base, ours, stored } = sides;
    const live = originalOf(ours);
    const entrance = this.#enter(sides, place);
    if (entrance === 'entered' || this.#keepsInstance(sides, place)) return { base, live };

    const hasStoreMoved = !(place.isAgreed ? this.#ourMatcher : this.#baseMatcher).matches(
      base,
      stored,
    );
    const isOutOfDate =
      hasStoreMoved || entrance === 'contested' || hasAnotherKeyedValue(base, stored);
    const isUnedited = (): boolean =>
      this.#withMarks.same(base, ours) || isLinkTo(ours, originalOf(base));
    if (isOutOfDate && isUnedited()) return this.#take(stored, place);
    if (hasStoreMoved && this.#ourMatcher.matches(ours, stored)) {
      return this.resolve({ base: ours, ours, stored }, { ...place, isAgreed: true });
    }
    if (hasStoreMoved && !this.#editMatcher.matches(base, stored)) {
      this.clashes.push({ ...sides, route: place.route });
    }
    return { base: this.follow(base, stored, place), live };
  }

  isEdited({ base, ours }: Pick<Sides, 'base' | 'ours'>): boolean {
    return !this.#byContent.same(base, ours);
  }

  /** Decides an accessor whose old value is not known. Only a mark can tell of an edit there. */
  resolveUnknown(sides: Sides, place: MergePlace): Decision {
    const { ours, stored } = sides;
    if (this.#ourMatcher.matches(ours, stored)) return { base: ours, live: originalOf(ours) };
    const taken = this.#take(stored, place);
    if (!hasChangedWhole(this.versions, place.around.target)) return taken;
    this.clashes.push({ ...sides, route: place.route });
    return { base: taken.base, live: originalOf(ours) };
  }

  #keepsInstance({ base, ours, stored }: Sides, place: MergePlace): boolean {
    if (!place.isRowOfReply || !isNodeOf(Kind.Reference, ours) || !isNode(base)) return false;
    const list = place.holder!.open().editor!;
    return (
      isSameObject(base, ours) &&
      this.rules.reply!.giveToInstance(list, place.route.key, ours, stored)
    );
  }

  /** The baseline's value for what the store holds. It keeps the old objects where it can, for `revert`. */
  follow(base: unknown, stored: unknown, place: MergePlace): unknown {
    const content = contentIn(this.next.version, base);
    if (content && canMerge(content, stored, place) && !this.#isAnotherThing(base, stored, place)) {
      const claim = this.#baseClaims.check(content, stored);
      if (claim === Claim.First) {
        this.#queueAt(place, taskFor(base, content, undefined, stored, place));
      }
      if (claim !== Claim.Contested) return base;
    } else if (this.#baseMatcher.matches(base, stored) && !hasAnotherKeyedValue(base, stored)) {
      return base;
    }
    return this.#take(stored, place).base;
  }

  /** Queues the container at a place, if all three sides have one that can be merged part by part. */
  #enter(sides: Sides, place: MergePlace): Entrance {
    const now = this.#ourContainerAt(sides, place);
    if (!now) return 'whole';
    const [ours, stored] = [sides.ours as Node, sides.stored as object];
    const isNewToBaseline = place.isAgreed && this.#admit(ours, now, stored);
    const old = contentIn(this.next.version, sides.base);
    if (!old) {
      this.#refuseUnlessIdle(ours, stored, place);
      return 'whole';
    }
    // Both sides may have added one list, with a checker in it that has a baseline already. Its
    // pending edits are measured from that baseline, and not from what the two sides agree on.
    const isAgreed = place.isAgreed && (kindOfNode(ours) !== Kind.Checker || isNewToBaseline);
    if (!isAgreed && this.#isOneValue(old, now)) return 'whole';
    return this.#claim({ ...taskFor(sides.base, old, now, stored, place), isAgreed }, place);
  }

  /** What the target has at a place, if that is a container, and the same thing on all three sides. */
  #ourContainerAt({ base, ours, stored }: Sides, place: MergePlace): Node | undefined {
    if (!isNodeOf(Kind.Checker, ours) && !isContainerNode(ours)) return undefined;
    if (!alike(base, ours, this.versions.answers)) return undefined;
    const now = recordedOrLive(this.versions.after, ours);
    if (!canMerge(now, stored, place)) return undefined;
    const isOneThing =
      !this.#isAnotherThing(base, stored, place) && !this.#wasSwapped(base, ours, stored, place);
    return isOneThing ? now : undefined;
  }

  /** Queues a task, or as much of it as no other place of the same objects has claimed. */
  #claim(task: Task, place: MergePlace): Entrance {
    const baseClaim = this.#baseClaims.check(task.base, task.stored);
    const liveClaim = this.#liveClaims.check(task.ours!, task.stored);
    if (baseClaim === Claim.Contested || liveClaim === Claim.Contested) return 'contested';
    if (liveClaim === Claim.First) this.#queueAt(place, task);
    else if (baseClaim === Claim.First) this.#queueAt(place, { ...task, ours: undefined });
    return 'entered';
  }

  #queueAt(place: MergePlace, task: Task): void {
    const { base, ours, stored } = task;
    const output = new LazyOutput(this, task, place);
    if (this.#isBorrowed(base) || (ours && this.#isBorrowed(ours))) {
      const outputs = this.#borrowedOutputs.get(base, stored) ?? [];
      const same = outputs.find(({ nodes }) => nodes.ours === ours);
      if (same) return void this.#steps.push(() => same.alsoAt(place));
      this.#borrowedOutputs.set(base, stored, [...outputs, output]);
    }
    this.#queue(task, output);
  }

  /** A reply is about the very objects that were written, and may well give them other ids. */
  #isAnotherThing(base: unknown, other: unknown, { holder, isAgreed }: MergePlace): boolean {
    return (
      !this.#isReply &&
      !isAgreed &&
      holder !== undefined &&
      areDifferentThings(base, other, this.next.version)
    );
  }

  /** Whether the user has put another thing here. For the rows of a reply, the pairing has told. */
  #wasSwapped(base: unknown, ours: Node, stored: object, place: MergePlace): boolean {
    if (!this.#isReply) return this.#isAnotherThing(base, sourceOf(ours), place);
    return (
      !place.route.isMember &&
      areDifferentThings(base, sourceOf(ours), this.next.version) &&
      areDifferentThings(ours, stored, this.versions.after)
    );
  }

  /** Without keys there is no telling which of our edits to a list belongs to which stored member. */
  #isOneValue(old: Node, now: Node): boolean {
    if (!isList(old) || matchByOf(old)) return false;
    const hasWrittenMembers = this.#isReply && kindOfNode(old) === Kind.Array;
    return !hasWrittenMembers && !this.#byContent.same(old, now);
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
  #refuseUnlessIdle(checker: Node, stored: object, { route, isAgreed }: MergePlace): void {
    if (this.#isReply || isAgreed || stateOfNode(checker).isImmutable) return;
    const isIdle =
      this.versions.verdictOf(checker) === Verdict.Unchanged &&
      this.#ourMatcher.matches(checker, stored);
    if (!isIdle) throw withoutRecord(checker, route);
  }

  #take(stored: unknown, place: MergePlace): Decision {
    if (stored === MISSING) return { base: MISSING, live: MISSING };
    const { scope, around } = place;
    const live = this.counterparts.take(stored, place);
    const nodeAbove: Surroundings['nodeAbove'] = (object) =>
      this.counterparts.baseNodeOf(object) ?? around.nodeAbove?.(object);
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
  const isPartial =
    (hasOwnRecord || place.isRowOfReply === true) && kindOfNode(base) === Kind.Object;
  return {
    base,
    ours,
    stored,
    route: place.route,
    around,
    hasOwnRecord,
    isPartial,
    isAgreed: false,
  };
}
