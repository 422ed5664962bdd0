import type { Pair } from '../baseline/compare.js';
import type { Baseline } from '../baseline/format.js';
import { liveOf } from '../baseline/live.js';
import { spotAt } from '../baseline/locate.js';
import { recordedView } from '../baseline/recorded.js';
import type { View } from '../baseline/view.js';
import { copier } from '../changes/copy.js';
import { diff } from '../changes/diff.js';
import { type Enter, enterChanged } from '../changes/enter.js';
import { type Captured, hasToJson, jsonOf } from '../changes/json.js';
import { hasOwnReasons } from '../checker/check-path.js';
import { newRun, rollBack, snapshotAll } from '../checker/snapshot.js';
import { Role, type State, stateOf } from '../checker/state.js';
import { asChecker } from '../checker/views.js';
import { Kind } from '../values/kinds.js';
import { beginWrite } from './in-flight.js';

interface Member {
  target: object;
  now: Baseline | undefined;
  /** What `enter` said of it when the write started. */
  inside?: Pair | boolean;
  /** As text, for a checker whose state cannot be captured. */
  json?: string;
}

/** The targets of one write and the checkers that they reach, as they were when it started. */
export class Capture implements Captured {
  readonly #members = new Map<State, Member>();

  constructor(targets: object[]) {
    // A capture is a snapshot that is taken back. Foreign checkers and overrides thus start afresh
    // and notice edits made during the write, and a mark stands in for what they have forgotten.
    const run = newRun(hasOwnReasons);
    snapshotAll(targets, false, run);
    for (const { target, state } of run.log) {
      this.#members.set(state, {
        target,
        now: state.role === Role.Foreign ? undefined : state.baseline,
      });
    }
    rollBack(run.log);
    const enter = enterChanged(true);
    for (const [state, member] of this.#members) {
      const { target, now } = member;
      const root = asChecker(target);
      member.inside = enter(root, root);
      const hidesState = now?.scope.include.length || state.marks;
      if (now && !(hidesState && hasToJson(target))) continue;
      try {
        member.json = JSON.stringify(jsonOf(root));
      } catch {
        // The writer may never ask for JSON. If it does, the error comes again.
      }
    }
  }

  /** Call the result when the write has ended. */
  begin(): (succeeded: boolean) => void {
    const endings = [...this.#members].map(([state, { target, now }]) =>
      beginWrite(target, state, now),
    );
    return (succeeded) => endings.forEach((end) => end(succeeded));
  }

  viewOf = ({ source, parent, key }: View): View | undefined => {
    const now = this.#members.get(stateOf(source))?.now;
    return now && recordedView(now, 0, parent, key);
  };

  /** Compares the baselines of then with the capture. */
  enter: Enter = (_, checker) => {
    const inside = this.#members.get(stateOf(checker.source))?.inside ?? false;
    if (typeof inside === 'boolean') return inside;
    const now = this.viewOf(checker);
    return !now || [recordedView(inside[0].origin as Baseline, 0, now.parent, now.key), now];
  };

  contentOf(checker: View): unknown {
    const json = this.#members.get(stateOf(checker.source))?.json;
    return json === undefined ? this.viewOf(checker) : JSON.parse(json);
  }

  objectOf(view: View): object {
    const sinceCapture: Enter = (_, checker) => {
      const then = this.viewOf(checker);
      return !!then && [then, liveOf(then)];
    };
    const isEdited =
      view.kind === Kind.Leaf || diff(spotAt(view, liveOf(view)), sinceCapture).length;
    return isEdited ? (copier(this.viewOf)(view) as object) : view.source;
  }
}
