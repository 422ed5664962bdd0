// What one comparison has worked out about the checkers that its target reaches.
import { Verdict } from '../compare/versions.js';
import { type Node, sourceOf } from '../records/node.js';
import { traitsOfAll } from '../records/record.js';
import { getOrCreate } from '../values/maps.js';
import { Inquiry } from './ask.js';
import { forEachBaselineUnder } from './baseline-sets.js';
import { baselineOf, baselineSeenBy, isMarked, rootOf, stateOfNode } from './baselines.js';
import { differsFrom, differsOnlyFromNewer } from './differs.js';
import { hasOwnReasons, overridesIsChanged } from './overrides.js';
import { type Baseline, type State, stateOf } from './state.js';

export interface Known {
  baseline: Baseline | undefined;
  /** The target can reach one checker through holders that stored it at different times. */
  others: Baseline[] | undefined;
  verdict: Verdict | undefined;
  present: Node | undefined;
}

function knownAs(baseline: Baseline | undefined): Known {
  return { baseline, others: undefined, verdict: undefined, present: undefined };
}

export const knownByItself = (state: State): Known => knownAs(baselineOf(state));

export class KnownCheckers {
  readonly #known = new Map<State, Known>();
  #inquiry: Inquiry | undefined;
  #traits: number | undefined;
  #isSettled = false;

  /** The checkers as the holders under one target have stored them. */
  static under(target: State, own: Known): KnownCheckers {
    const checkers = new KnownCheckers();
    checkers.#known.set(target, own);
    if (!own.baseline) return checkers;
    forEachBaselineUnder(own.baseline, (baseline) => {
      const known = checkers.#known.get(baseline.state);
      if (!known) checkers.#known.set(baseline.state, knownAs(baseline));
      else if (known !== own) known.others = [...(known.others ?? []), baseline];
    });
    return checkers;
  }

  /**
   * One for a whole batch. Rows that link to one parent each reach all the others, so walking them
   * for each row would be quadratic. It gives nothing if there is no walk to share, or if a holder
   * was left behind and so goes by another baseline than the rest.
   */
  static sharedBy(targets: readonly State[]): KnownCheckers | undefined {
    const holders = targets.map(baselineOf).filter((baseline) => baseline?.record?.checkers.length);
    if (holders.length < 2) return undefined;
    const checkers = new KnownCheckers();
    const seen = new Set(holders as Baseline[]);
    for (const holder of seen) {
      checkers.of(holder.state);
      for (const checker of holder.record?.checkers ?? []) {
        const state = stateOfNode(checker);
        const baseline = baselineOf(state);
        if (baselineSeenBy(holder, state) !== baseline) return undefined;
        if (baseline) seen.add(baseline);
      }
    }
    return checkers;
  }

  get inquiry(): Inquiry {
    return (this.#inquiry ??= new Inquiry());
  }

  of(state: State): Known {
    return getOrCreate(this.#known, state, knownByItself);
  }

  settleVerdicts(): void {
    if (this.#isSettled) return;
    this.#isSettled = true;
    for (const { baseline } of this.#known.values()) {
      for (const checker of baseline?.record?.checkers ?? []) {
        verdictOn(sourceOf(checker), this.of(stateOfNode(checker)), this);
      }
    }
  }

  /** The traits that any of their records has. */
  get traits(): number {
    this.#traits ??= traitsOfAll([...this.#known.values()].map(({ baseline }) => baseline?.record));
    return this.#traits;
  }
}

export function verdictOn(
  target: object,
  known: Known,
  checkers: KnownCheckers | undefined,
): Verdict {
  return (known.verdict ??= judge(target, known, checkers));
}

function judge(
  target: object,
  { baseline, others }: Known,
  checkers: KnownCheckers | undefined,
): Verdict {
  const state = stateOf(target);
  if (state.isImmutable) return Verdict.Unchanged;
  if (isMarked(state, baseline)) return Verdict.ChangedWhole;
  // Two holders in this target may have stored one child at different times. No one list of
  // edits would be right for both copies.
  if (others && isAnyStale(target, [baseline!, ...others])) return Verdict.ChangedWhole;

  // An override that calls `changes(this)` is being asked, and must not be asked again.
  if (overridesIsChanged(target, state) && state.answerMeanwhile === undefined) {
    const inquiry = checkers?.inquiry ?? new Inquiry();
    if (!inquiry.isChanged(target, baseline)) return Verdict.Unchanged;
    if (hasOwnReasons(target, state)) return Verdict.ChangedWhole;
  }
  if (!baseline || !rootOf(baseline)) return Verdict.ChangedWhole;
  return differsOnlyFromNewer(target, baseline) ? Verdict.ChangedWhole : Verdict.ByRecords;
}

function isAnyStale(target: object, copies: Baseline[]): boolean {
  return copies.some((copy) => isMarked(copy.state, copy) || differsFrom(target, copy));
}
