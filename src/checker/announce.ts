// Tells listeners when a baseline or a mark has moved, once for each call that the user made.
import { checkFunction } from '../values/paths.js';

const subscriptions = new Set<{ listener: () => void }>();
let moves = 0;
/** How many calls are under way. Only the outermost one announces. */
let depth = 0;

export function noteMove(): void {
  moves++;
}

/** One call of the user's. A save is one too, although it runs in two parts. */
export class Call {
  #hasMoved = false;

  run<Result>(work: () => Result): Result {
    const before = moves;
    depth++;
    try {
      return work();
    } finally {
      depth--;
      this.#hasMoved ||= moves !== before;
    }
  }

  end(): void {
    if (!this.#hasMoved || depth > 0) return;
    for (const subscription of [...subscriptions]) {
      if (subscriptions.has(subscription)) tell(subscription.listener);
    }
  }
}

export function asOneCall<Result>(work: () => Result): Result {
  if (subscriptions.size === 0) return work();
  const call = new Call();
  try {
    return call.run(work);
  } finally {
    call.end();
  }
}

function tell(listener: () => void): void {
  try {
    listener();
  } catch (error) {
    // As with an event listener, the error is reported, but does not fail the call.
    queueMicrotask(() => {
      throw error;
    });
  }
}

/**
 * Calls `listener` after each call or save that moved any baseline or mark. A reactive framework
 * sees edits but not baselines, so this is how it learns of a save. Returns the way to unsubscribe.
 *
 * @example
 * let count = 0;
 * const baselines = ref(0);
 * onBaselineChange(() => (baselines.value = ++count));
 * const isDirty = computed(() => (baselines.value, isChanged(form)));
 */
export function onBaselineChange(listener: () => void): () => void {
  checkFunction('listener', listener);
  const subscription = { listener };
  subscriptions.add(subscription);
  return () => void subscriptions.delete(subscription);
}
