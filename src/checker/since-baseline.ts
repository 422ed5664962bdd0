import { Answers, Verdict, type Version, type Versions } from '../compare/versions.js';
import { kindOfNode } from '../records/node-kinds.js';
import { type Node, scopeOfNode, sourceOf } from '../records/node.js';
import { captureRecord, traitsOfAll } from '../records/record.js';
import { keepOptimised } from '../values/keep-optimised.js';
import { Kind } from '../values/kinds.js';
import { getOrCreate } from '../values/maps.js';
import type { Baselines } from './baseline-sets.js';
import { isMarked, rootOf, stateOfNode } from './baselines.js';
import { type Known, knownByItself, KnownCheckers, verdictOn } from './known-checkers.js';
import { hasOwnReasons } from './overrides.js';
import {
  type Baseline,
  nodeOfTarget,
  Role,
  scopeOfTarget,
  type State,
  stateOfTarget,
} from './state.js';

/** A target's baseline, and a later state of it. */
export interface FromBaseline extends Versions {
  /** The target has never been snapshotted or saved. */
  readonly isNew: boolean;
}

/** A target's baseline and its present state. Each checker is captured and asked when it is needed. */
export class SinceBaseline implements FromBaseline {
  readonly #object: object;
  readonly #state: State;
  readonly #own: Known;
  #nested: KnownCheckers | undefined;
  // A batch keeps one of these for each row while it is written, so the rest is made on first use.
  #target: Node | undefined;
  #answers: Answers | undefined;
  #before: Version | undefined;
  #after: Version | undefined;

  /** @param shared What a whole batch knows of its checkers. */
  constructor(target: object, shared?: KnownCheckers) {
    this.#object = target;
    this.#state = stateOfTarget(target);
    this.#own = shared?.of(this.#state) ?? knownByItself(this.#state);
    this.#nested = shared;
  }

  get target(): Node {
    return (this.#target ??= nodeOfTarget(this.#object));
  }

  get answers(): Answers {
    return (this.#answers ??= new Answers());
  }

  get isNew(): boolean {
    return !this.#own.baseline?.record && this.#state.role !== Role.Foreign;
  }

  get before(): Version {
    return (this.#before ??= (checker) => rootOf(this.#knownOf(checker).baseline));
  }

  get after(): Version {
    return (this.#after ??= (checker) => {
      const known = this.#knownOf(checker);
      known.present ??= presentRootOf(sourceOf(checker), known.baseline);
      return known.present;
    });
  }

  /** A save compares with what it captured, and not with the present. */
  endAt(version: Version): void {
    this.#after = version;
  }

  verdictOf(checker: Node): Verdict {
    const known = this.#knownOf(checker);
    return verdictOn(sourceOf(checker), known, this.#nested);
  }

  /** Works out every verdict now, so that later edits, marks and commits cannot alter them. */
  settleVerdicts(): void {
    verdictOn(this.#object, this.#own, this.#nested);
    if (this.#holdsCheckers) this.#checkers.settleVerdicts();
  }

  /** The traits that any record of the baseline has. */
  get oldTraits(): number {
    return this.#holdsCheckers ? this.#checkers.traits : traitsOfAll([this.#own.baseline?.record]);
  }

  get #holdsCheckers(): boolean {
    return Boolean(this.#own.baseline?.record?.checkers.length);
  }

  get #checkers(): KnownCheckers {
    return (this.#nested ??= KnownCheckers.under(this.#state, this.#own));
  }

  #knownOf(checker: Node): Known {
    const state = checker === this.#target ? this.#state : stateOfNode(checker);
    return state === this.#state ? this.#own : this.#checkers.of(state);
  }
}

/** Captures a checker under the options of its baseline, sharing the nodes that are intact. */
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
