import { PrivateVersion, VersionReader } from '../checker/private-version.js';
import type { Versions } from '../compare/versions.js';
import { differencesOf } from '../diff/change-diff.js';
import { PatternDiff } from '../diff/pattern-diff.js';
import { Match } from '../records/holds.js';
import { type Change, toLiveChanges } from '../report/changes.js';
import { ChangeCheckError } from '../values/errors.js';
import { checkOptions, type Options } from '../values/options.js';
import type { Pattern } from '../values/path-types.js';
import { badArgument, checkFunction, formatPath, parsePath } from '../values/paths.js';
import { collectError } from '../values/primitives.js';
import { patternScope, type Scope } from '../values/scope.js';

type Listener = (changes: Change[]) => void;

/**
 * Tells listeners what changed, whenever it is flushed.
 *
 * @example
 * const watcher: Watcher = watch(order);
 */
export interface Watcher {
  /** Returns the way to unsubscribe. */
  on(listener: Listener): () => void;
  /** Hears only the changes at, under or above `pattern`. */
  on(pattern: Pattern, listener: Listener): () => void;
  /** Reports what changed since the last flush, and again until the listeners edit no more. */
  flush(): Change[];
  /** Runs `work`, waits for it if it is async, then flushes. */
  step(work: () => PromiseLike<unknown>): Promise<Change[]>;
  step(work: () => unknown): Change[];
}

interface Subscription {
  listener: Listener;
  pattern: Scope | undefined;
}

/**
 * Watches a target without touching it. A watcher has its own checkpoint and no timer.
 *
 * @example
 * const watcher = watch(order);
 * watcher.on('lines', () => (order.total = sum(order.lines)));
 * watcher.step(() => order.lines.push({ price: 4 }));
 */
export function watch(target: object, options: Options & { maxRounds?: number } = {}): Watcher {
  checkOptions(options);
  const { maxRounds = 100, ...rest } = options;
  if (!Number.isInteger(maxRounds) || maxRounds < 1) {
    throw badArgument('maxRounds', 'a positive integer', maxRounds);
  }
  const reader = new VersionReader(target, rest);
  const subscriptions = new Set<Subscription>();
  let lastFlush = new PrivateVersion(reader).complete();
  let isFlushing = false;

  function settle(errors: unknown[]): Change[] {
    const rounds: Change[][] = [];
    // A foreign checker goes on saying changed, so it is heard once in a flush.
    const heard = new Set<unknown>();
    while (lastFlush.match() !== Match.Same) {
      const now = new PrivateVersion(reader, lastFlush).complete();
      const versions = lastFlush.comparedWith(now, heard);
      const changes = listChanges(versions);
      if (changes.length === 0) break;
      if (rounds.length === maxRounds) throw neverSettles([...rounds, changes], errors[0]);
      // Each pattern gets a list of its own, because `changes` has a shared object at one place only.
      const calls = [...subscriptions].map((subscription) => ({
        subscription,
        list: subscription.pattern ? listChanges(versions, subscription.pattern) : [...changes],
      }));
      lastFlush = now;
      rounds.push(changes);
      for (const change of changes) if ('value' in change) heard.add(change.value);
      for (const { subscription, list } of calls) call(subscription, list, errors);
      // Only a listener can have edited the target since, so without one another check is wasted.
      if (!calls.some(({ list }) => list.length > 0)) break;
    }
    return rounds.flat();
  }

  function call(subscription: Subscription, changes: Change[], errors: unknown[]): void {
    if (changes.length === 0 || !subscriptions.has(subscription)) return;
    collectError(errors, () => subscription.listener.call(undefined, changes));
  }

  function flush(): Change[] {
    // The flush under way goes round again for whatever its listener has edited.
    if (isFlushing) return [];
    isFlushing = true;
    try {
      const errors: unknown[] = [];
      const changes = settle(errors);
      if (errors.length) throw errors[0];
      return changes;
    } finally {
      isFlushing = false;
    }
  }

  function on(...args: unknown[]): () => void {
    const listener = args.pop();
    checkFunction('listener', listener);
    const pattern = args.length > 0 ? patternScope([parsePath(args[0], 'pattern')]) : undefined;
    const subscription = { listener: listener as Listener, pattern };
    subscriptions.add(subscription);
    return () => void subscriptions.delete(subscription);
  }

  function step(work: () => unknown): Change[] | Promise<Change[]> {
    checkFunction('work', work);
    const result = work() as Partial<PromiseLike<unknown>> | undefined;
    return typeof result?.then === 'function' ? Promise.resolve(result).then(flush) : flush();
  }

  return { on, flush, step } as Watcher;
}

function listChanges(versions: Versions, pattern?: Scope): Change[] {
  const differences = pattern ? new PatternDiff(versions, pattern).run() : differencesOf(versions);
  return toLiveChanges(versions, differences);
}

/** A cycle may show one path in each round, so the whole later half of the rounds is named. */
function neverSettles(rounds: Change[][], cause: unknown): ChangeCheckError {
  const late = rounds.slice(rounds.length / 2).flat();
  const paths = [...new Set(late.map(({ path }) => formatPath(path)))].slice(0, 10).join(', ');
  const message = `listeners keep changing ${paths} after ${rounds.length - 1} rounds. Break the cycle, or raise maxRounds`;
  return new ChangeCheckError('MAX_ROUNDS', late[0].path, message, { cause });
}
