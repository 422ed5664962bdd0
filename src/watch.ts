import { record } from './baseline/record.js';
import { findUntouched } from './baseline/untouched.js';
import { type Change, toChanges } from './changes/changes.js';
import { hasChanged, rootOf, throughView } from './changes/checkpoint.js';
import { diff } from './changes/diff.js';
import { type Enter, enterChanged } from './changes/enter.js';
import { ChangeCheckError } from './values/errors.js';
import { Kind } from './values/kinds.js';
import { checkOptions, type Options } from './values/options.js';
import type { Pattern } from './values/path-types.js';
import { badArgument, formatPath, parsePath } from './values/paths.js';
import { type Scope, scopeOf, stepsOf } from './values/scope.js';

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
  within?: Scope;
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
  const root = throughView(target, rest);
  const subscriptions = new Set<Subscription>();
  let baseline = record(root);
  let isFlushing = false;

  /** Makes a function that lists the changes for a pattern, valid until a listener runs. */
  function lister(reported: Set<unknown>): (within?: Scope) => Change[] {
    const untouched = findUntouched();
    const enterAny = enterChanged();
    // A foreign checker goes on saying changed, so it is heard once in a flush.
    const enter: Enter = (old, now) =>
      !(old.kind === Kind.Checker && reported.has(old.source)) && enterAny(old, now);
    return (within) => toChanges(diff(rootOf(baseline), enter, { untouched, within }));
  }

  function settle(errors: unknown[]): Change[] {
    const rounds: Change[][] = [];
    const reported = new Set<unknown>();
    while (hasChanged(baseline)) {
      const list = lister(reported);
      const changes = list();
      if (!changes.length) break;
      if (rounds.length === maxRounds) throw neverSettles([...rounds, changes], errors[0]);
      // Each pattern gets a list of its own: `changes` has a shared object at one place only.
      const calls = [...subscriptions].map(
        (entry) => [entry, entry.within ? list(entry.within) : [...changes]] as const,
      );
      baseline = record(root);
      rounds.push(changes);
      for (const change of changes) if ('value' in change) reported.add(change.value);
      for (const [entry, heard] of calls) {
        try {
          if (heard.length && subscriptions.has(entry)) entry.listener.call(undefined, heard);
        } catch (error) {
          errors.push(error);
        }
      }
    }
    return rounds.flat();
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
    if (typeof listener !== 'function') throw badArgument('listener', 'a function', listener);
    const within = args.length
      ? scopeOf([stepsOf(parsePath(args[0], 'pattern'), { ignore: true })])
      : undefined;
    const entry = { listener: listener as Listener, within };
    subscriptions.add(entry);
    return () => void subscriptions.delete(entry);
  }

  function step(work: () => unknown): Change[] | Promise<Change[]> {
    if (typeof work !== 'function') throw badArgument('work', 'a function', work);
    const result = work() as Partial<PromiseLike<unknown>> | undefined;
    return typeof result?.then === 'function' ? Promise.resolve(result).then(flush) : flush();
  }

  return { on, flush, step } as Watcher;
}

/** A cycle may show one path in each round, so the whole later half of the rounds is named. */
function neverSettles(rounds: Change[][], cause: unknown): ChangeCheckError {
  const late = rounds.slice(rounds.length / 2).flat();
  const paths = [...new Set(late.map(({ path }) => formatPath(path)))].slice(0, 10).join(', ');
  const message = `listeners keep changing ${paths} after ${rounds.length - 1} rounds. Break the cycle, or raise maxRounds`;
  return new ChangeCheckError('MAX_ROUNDS', late[0].path, message, { cause });
}
