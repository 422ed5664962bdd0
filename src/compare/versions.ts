import { isContainerNode, isNodeOf } from '../records/node-kinds.js';
import { has, type Node, outsideNode } from '../records/node.js';
import { Trait } from '../records/shape.js';
import { instancesAgree } from '../values/instances.js';
import type { MemberKey } from '../values/keys.js';
import { Kind } from '../values/kinds.js';
import { PairMap } from '../values/maps.js';
import { NO_OPTIONS } from '../values/scope.js';

/** A record for each checker at one moment: given a checker's node, the root of its record. */
export type Version = (checker: Node) => Node | undefined;

export const NOTHING_RECORDED: Version = () => undefined;

/** The container that a value is, or that a version has for it if it is a checker. */
export function contentIn(version: Version, value: unknown): Node | undefined {
  if (isNodeOf(Kind.Checker, value)) return version(value);
  return isContainerNode(value) ? value : undefined;
}

/** What is known of a checker before its records are compared. */
export const enum Verdict {
  /** There is nothing to see: it is immutable, or its own `isChanged` says no. */
  Unchanged,
  /** It is new or marked, or says that it changed for reasons that no record shows. */
  ChangedWhole,
  /** Its two records decide. */
  ByRecords,
}

/** The two sides of a comparison. Everything that describes a change is a function of these. */
export interface Versions {
  /** The target, as a checker's node, whether or not it is a checker. */
  readonly target: Node;
  readonly before: Version;
  readonly after: Version;
  verdictOf(checker: Node): Verdict;
  readonly answers: Answers;
}

/** What the user's code said during one comparison. A save asks when it starts, and reads later. */
export class Answers {
  #agreements: PairMap<object, object, boolean> | undefined;
  /** By version and `matchBy` key, what that gave for each element. `MemberKeys` fills it. */
  memberKeys: PairMap<Version, MemberKey, Map<unknown, unknown>> | undefined;

  /** Whether `equals` and `toJSON` find two instances alike, and `ask` if that is given too. */
  agree(old: object, now: object, ask?: typeof instancesAgree): boolean {
    this.#agreements ??= new PairMap();
    const answer =
      this.#agreements.get(old, now) ?? (instancesAgree(old, now) && (ask?.(old, now) ?? true));
    this.#agreements.set(old, now, answer);
    return answer;
  }
}

/** The same versions, with marks and overrides set aside wherever there are two records. */
export function byRecordsAlone(versions: Versions): Versions {
  const { target, before, after, answers } = versions;
  const verdictOf = (checker: Node): Verdict =>
    before(checker) && after(checker) ? Verdict.ByRecords : versions.verdictOf(checker);
  return { target, before, after, verdictOf, answers };
}

/** For comparing two records by themselves. Nested checkers count by identity alone. */
export function withoutCheckers(target: Node, answers = new Answers()): Versions {
  return {
    target,
    before: NOTHING_RECORDED,
    after: NOTHING_RECORDED,
    verdictOf: alwaysUnchanged,
    answers,
  };
}

const alwaysUnchanged = (): Verdict => Verdict.Unchanged;

/**
 * In a checkpoint, a nested checker holds a plain target as it would a checker. If a copy has taken
 * the place of that link, or the link that of a copy, this gives the two containers to compare.
 */
export function openLinkToTarget(
  versions: Versions,
  old: unknown,
  now: unknown,
): { old: unknown; now: unknown } | undefined {
  const { target } = versions;
  const isLink = isNodeOf(Kind.Checker, target) && has(target, Trait.LinkedTarget);
  if (!isLink || (old !== target && now !== target)) return undefined;
  return old === target
    ? { old: versions.before(target), now }
    : { old, now: versions.after(target) };
}

/** Versions of nothing, from which to make the instances for `keepOptimised`. */
export const NO_VERSIONS = withoutCheckers(outsideNode(Kind.Reference, {}, NO_OPTIONS));
