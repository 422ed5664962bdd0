import { Answers, Verdict, type Version, type Versions } from '../compare/versions.js';
import { kindOfNode, type Node, scopeOfNode, sourceOf } from '../records/node.js';
import { captureRecord, type TargetRecord } from '../records/record.js';
import { keepOptimised } from '../values/keep-optimised.js';
import { Kind } from '../values/kinds.js';
import { getOrCreate } from '../values/maps.js';
import { hasOwnReasons } from './ask-path.js';
import { Inquiry } from './ask.js';
import {
  baselineOf,
  type Baselines,
  forEachBaselineUnder,
  isMarked,
  rootOf,
  stateOfNode,
} from './baselines.js';
import { differsFrom, differsOnlyFromNewer } from './differs.js';
import {
  type Baseline,
  nodeOfTarget,
  overridesIsChanged,
  Role,
  scopeOfTarget,
  type State,
  stateOfTarget,
} from './state.js';

/** What has been worked out about one checker. */
interface Known {
  baseline: Baseline | undefined;
  /** The target can reach one checker through holders that stored it at different times. */
  others: Baseline[] | undefined;
  verdict: Verdict | undefined;
  present: Node | undefined;
}

function knownAs(baseline: Baseline | undefined): Known {
  return { baseline, others: undefined, verdict: undefined, present: undefined };
}

const knownByItself = (state: State): Known => knownAs(baselineOf(state));

function knownUnder(root: Baseline): Map<State, Known> {
  const nested = new Map<State, Known>();
  forEachBaselineUnder(root, (baseline) => {
    const known = nested.get(baseline.state);
    if (known) known.others = [...(known.others ?? []), baseline];
    else if (baseline !== root) nested.set(baseline.state, knownAs(baseline));
  });
  return nested;
}

/** A target's baseline and its present state. Each checker is captured and asked when it is needed. */
export class SinceBaseline implements Versions {
  readonly target: Node;
  readonly answers = new Answers();
  readonly #state: State;
  readonly #own: Known;
  #nested: Map<State, Known> | undefined;
  #inquiry: Inquiry | undefined;

  constructor(target: object) {
    this.#state = stateOfTarget(target);
    this.target = nodeOfTarget(target);
    this.#own = knownAs(baselineOf(this.#state));
  }

  /** The target has never been snapshotted or saved. */
  get isNew(): boolean {
    return !this.#own.baseline?.record && this.#state.role !== Role.Foreign;
  }

  readonly before: Version = (checker) => rootOf(this.#knownOf(checker).baseline);

  /** A save puts its own capture here. */
  after: Version = (checker) => {
    const known = this.#knownOf(checker);
    known.present ??= presentRootOf(sourceOf(checker), known.baseline);
    return known.present;
  };

  verdictOf(checker: Node): Verdict {
    const known = this.#knownOf(checker);
    known.verdict ??= this.#judge(sourceOf(checker), stateOfNode(checker), known);
    return known.verdict;
  }

  /** Works out every verdict now, so that later edits, marks and commits cannot alter them. */
  settleVerdicts(): void {
    this.verdictOf(this.target);
    const nested = this.#nestedIfAny();
    if (!nested) return;
    for (const holder of [this.#own, ...nested.values()]) {
      for (const checker of holder.baseline?.record?.checkers ?? []) this.verdictOf(checker);
    }
  }

  /** Whether any record of the baseline passes this test. */
  anyOldRecord(test: (record: TargetRecord) => boolean): boolean {
    const own = this.#own.baseline?.record;
    if (own && test(own)) return true;
    const nested = this.#nestedIfAny();
    if (!nested) return false;
    for (const { baseline } of nested.values()) {
      if (baseline?.record && test(baseline.record)) return true;
    }
    return false;
  }

  #knownOf(checker: Node): Known {
    if (checker === this.target) return this.#own;
    const state = stateOfNode(checker);
    if (state === this.#state) return this.#own;
    this.#nested = this.#nestedIfAny() ?? new Map();
    return getOrCreate(this.#nested, state, knownByItself);
  }

  #nestedIfAny(): Map<State, Known> | undefined {
    const root = this.#own.baseline;
    if (!this.#nested && root?.record?.checkers.length) this.#nested = knownUnder(root);
    return this.#nested;
  }

  #judge(target: object, state: State, { baseline, others }: Known): Verdict {
    if (state.isImmutable) return Verdict.Unchanged;
    if (isMarked(state, baseline)) return Verdict.ChangedWhole;
    // Two holders in this target may have stored one child at different times. No one list of
    // edits would be right for both copies.
    if (others && isAnyStale(target, [baseline!, ...others])) return Verdict.ChangedWhole;

    // An override that calls `changes(this)` has `answer` set, and must not be asked again.
    if (overridesIsChanged(target, state) && state.answer === undefined) {
      this.#inquiry ??= new Inquiry();
      if (!this.#inquiry.isChanged(target, baseline)) return Verdict.Unchanged;
      if (hasOwnReasons(target, state)) return Verdict.ChangedWhole;
    }
    if (!baseline || !rootOf(baseline)) return Verdict.ChangedWhole;
    return differsOnlyFromNewer(target, baseline) ? Verdict.ChangedWhole : Verdict.ByRecords;
  }
}

function isAnyStale(target: object, copies: Baseline[]): boolean {
  return copies.some((copy) => isMarked(copy.state, copy) || differsFrom(target, copy));
}

/** Captures a checker under the options of its baseline, sharing the nodes that still hold. */
function presentRootOf(target: object, baseline: Baseline | undefined): Node | undefined {
  const state = stateOfTarget(target);
  if (state.isImmutable) return undefined;
  const previous = baseline?.record;
  const scope = previous ? scopeOfNode(previous.root) : scopeOfTarget(target, state);
  return captureRecord(target, scope, previous).root;
}

/** What a version has for a node. It has nothing for an immutable or foreign checker, which is read live. */
export function recordedOrLive(version: Version, node: Node): Node {
  if (kindOfNode(node) !== Kind.Checker) return node;
  const source = sourceOf(node);
  return version(node) ?? captureRecord(source, scopeOfTarget(source)).root;
}

keepOptimised(new SinceBaseline({}));

/** Some other baselines than a target goes by, and the present state of their checkers. */
export function sinceGiven(
  target: Node,
  baselineFor: (checker: Node) => Baseline | undefined,
  verdictOf: Versions['verdictOf'],
): Versions {
  const present = new Map<object, Node | undefined>();
  return {
    target,
    answers: new Answers(),
    before: (checker) => rootOf(baselineFor(checker)),
    after: (checker) =>
      getOrCreate(present, sourceOf(checker), (source) =>
        presentRootOf(source, baselineFor(checker)),
      ),
    verdictOf,
  };
}

/** What was written, and what the objects hold now. */
export function sinceWrite(target: Node, written: Baselines): Versions {
  const writtenOf = (checker: Node) => written.get(stateOfNode(checker));
  return sinceGiven(target, writtenOf, (checker) => {
    const baseline = writtenOf(checker);
    if (!baseline || baseline.state.isImmutable) return Verdict.Unchanged;
    if (isMarked(baseline.state, baseline) || hasOwnReasons(sourceOf(checker))) {
      return Verdict.ChangedWhole;
    }
    return rootOf(baseline) ? Verdict.ByRecords : Verdict.Unchanged;
  });
}
