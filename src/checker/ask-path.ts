import { Comparer } from '../compare/comparer.js';
import { Verdict, type Versions, withoutCheckers } from '../compare/versions.js';
import { locate } from '../diff/locate.js';
import { isContainerNode } from '../records/node-kinds.js';
import { type Node, sourceOf } from '../records/node.js';
import { Ancestors } from '../records/walk.js';
import type { Checker } from '../values/kinds.js';
import { parsePath } from '../values/paths.js';
import { inheritedAnswer, Inquiry } from './ask.js';
import { baselineSeenBy, isMarked, rootOf, stateOfNode } from './baselines.js';
import { differsOnlyFromNewer } from './differs.js';
import {
  hasOwnReasons,
  hasStackForAnOverride,
  isBeingAskedAPath,
  overridesIsChanged,
  whileAskedAPath,
} from './overrides.js';
import { type Baseline, nodeOfTarget, Role, type State, stateOf } from './state.js';

/** What the inherited `isChanged` method answers for a path. */
export function inheritedAnswerAt(target: object, state: State, path: unknown): boolean {
  const names = parsePath(path);
  if (names.length === 0) return inheritedAnswer(target, state);
  if (isBeingAskedAPath(state)) return false;
  return whileAskedAPath(state, () => new PathQuestion(target, names).answer());
}

class PathQuestion {
  readonly #ancestors = new Ancestors();
  readonly #inquiry = new Inquiry(this.#ancestors);
  /** The baseline of the last checker that the path went into. */
  #holder: Baseline | undefined;
  /** Set if a checker on the way settles the question. */
  #settled: boolean | undefined;

  constructor(
    readonly target: object,
    readonly names: unknown[],
  ) {}

  answer(): boolean {
    const versions: Versions = {
      ...withoutCheckers(nodeOfTarget(this.target)),
      verdictOf: (checker) => this.#verdictOf(checker),
    };
    const found = locate(versions, this.names, {
      enter: (checker, depth) => this.#enter(checker, depth),
    });
    if (this.#settled !== undefined || !found) return this.#settled ?? false;
    const comparer = new Comparer(versions);
    for (let above = found.position.parent; above; above = above.parent) {
      comparer.assume(above.old as Node, above.now as Node);
    }
    return !comparer.same(found.position.old, found.position.now);
  }

  #verdictOf(checker: Node): Verdict {
    const baseline = baselineSeenBy(this.#holder, stateOfNode(checker));
    return this.#inquiry.isChanged(sourceOf(checker), baseline)
      ? Verdict.ChangedWhole
      : Verdict.Unchanged;
  }

  #enter(checker: Node, depth: number): Node | undefined {
    const target = sourceOf(checker);
    const state = stateOf(target);
    if (state.role === Role.Foreign && depth > 0) return undefined;
    const baseline = baselineSeenBy(this.#holder, state);
    this.#settled = this.#answerOf(target, state, baseline, depth);
    const root = baseline?.record?.root;
    if (this.#settled !== undefined || !isContainerNode(root)) return undefined;
    this.#ancestors.add(target);
    this.#holder = baseline;
    return root;
  }

  /** The answer of a checker on the way, if it has one for all its paths or for this one. */
  #answerOf(
    target: object,
    state: State,
    baseline: Baseline | undefined,
    depth: number,
  ): boolean | undefined {
    if (state.isImmutable) return false;
    if (isMarked(state, baseline)) return true;
    const mayAsk = overridesIsChanged(target, state) && !isBeingAskedAPath(state);
    // An override compares with the checker's newest baseline. If this holder stored an older one,
    // that answer would miss what the holder has yet to store.
    const isBehind = rootOf(baseline) !== rootOf(baselineSeenBy(undefined, state));
    if (mayAsk && !isBehind && hasStackForAnOverride()) {
      return Boolean((target as Checker).isChanged(this.names.slice(depth)));
    }
    if (!baseline?.record || (mayAsk && hasOwnReasons(target, state))) return true;
    return differsOnlyFromNewer(target, baseline) ? true : undefined;
  }
}
