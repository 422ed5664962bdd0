// The unsaved state of one record. It outlives the components that show it. This is the part to copy.
import {
  type Change,
  changes,
  type Conflict,
  type JsonValue,
  type Options,
  rebase,
  revert,
  saveIfChanged,
  snapshot,
} from 'changecheck';

export interface Server<T> {
  read(value: T): Promise<T>;
  /**
   * Resolves to the record as this write left it. Given a `key` again, it gives that same answer and
   * stores nothing. Any error but the two below, such as a timeout, means that the outcome is unknown.
   */
  write(value: T, mergePatch: JsonValue, key: string): Promise<T>;
}

/** The server has stored nothing, and would refuse the same value again, as with a 422. */
export class Refusal extends Error {}

/** The server has stored nothing, because it has a later version. */
export class VersionConflict extends Error {}

const isAnswer = (error: unknown) => error instanceof Refusal || error instanceof VersionConflict;

/** If an earlier write turns out not to be stored, its edits are simply unsaved again. */
const unlessAnswer = (error: unknown) => isAnswer(error) || Promise.reject(error);

export interface DraftState<T> {
  value: T;
  changes: Change[];
  /** The names of the fields that have changed. */
  unsaved: string[];
  /** Nothing has changed, and no write is waiting for its answer. */
  isSaved: boolean;
  /** The server has refused this very value. */
  isRefused: boolean;
  /** Until these are settled, nothing is saved or refetched. */
  conflicts: Conflict[];
  /** Why the last save or refetch failed, and how many have in a row. */
  error: unknown;
  failures: number;
}

const MOST_ATTEMPTS = 3;
const LONGEST_PAUSE = 60_000;

/**
 * Each edit makes a new value, so the target is a holder that stays the same. The paths in `options`
 * start at that holder, as in `value.rows`.
 */
export function createDraft<T extends object>(
  target: { value: T },
  server: Server<T>,
  options?: Options,
) {
  snapshot(target, { ...options, copyOnWrite: ['value'] });
  const listeners = new Set<() => void>();
  let state = { conflicts: [], error: null, failures: 0 } as unknown as DraftState<T>;
  let queue: Promise<unknown> = Promise.resolve();
  /** Sends the write that has had no answer. Its save stays open until it has one. */
  let sendUnanswered: (() => Promise<unknown>) | undefined;
  let refused: T | undefined;
  publish();

  function publish(news?: Partial<DraftState<T>>) {
    const [{ value }, all] = [target, changes(target)];
    const unsaved = [...new Set(all.map(({ path }) => path[1] as string))];
    const isSaved = all.length === 0 && !sendUnanswered;
    const isRefused = value === refused && !sendUnanswered;
    state = { ...state, ...news, value, changes: all, unsaved, isSaved, isRefused };
    for (const listener of listeners) listener();
  }

  // rebase is refused during a save, and a record read before it would be stale. So they take turns.
  function inTurn(work: () => Promise<void>): Promise<void> {
    const done = queue.then(work).then(
      () => publish({ error: null, failures: 0 }),
      (error) => {
        publish({ error, failures: error instanceof Refusal ? 0 : state.failures + 1 });
        throw error;
      },
    );
    queue = done.catch(() => {});
    return done;
  }

  function write(): Promise<unknown> {
    const [written, key] = [target.value, crypto.randomUUID()];
    const saving: Promise<unknown> = saveIfChanged(
      target,
      async ({ fields, mergePatch, assign }) => {
        const { value: patch = {} } = mergePatch() as { value?: JsonValue };
        const value = await new Promise<T>((resolve, reject) => {
          sendUnanswered = async () => {
            try {
              resolve(await server.write(fields.value!, patch, key));
            } catch (error) {
              if (!isAnswer(error)) throw error;
              if (error instanceof Refusal) refused = written;
              reject(error);
            }
            sendUnanswered = undefined;
            return saving;
          };
        });
        assign({ value });
      },
    );
    return sendUnanswered?.() ?? saving;
  }

  async function refetch() {
    // A second rebase would not report the open conflicts again.
    if (state.conflicts.length > 0) return;
    if (sendUnanswered) await sendUnanswered().catch(unlessAnswer);
    const stored = await server.read(target.value);
    publish({ conflicts: rebase(target, { value: stored }) });
  }

  async function save(attempt = 1): Promise<void> {
    // Our side of a conflict would overwrite the colleague's, unseen.
    if (state.conflicts.length > 0) throw new Error('there are conflicts to settle');
    if (sendUnanswered) await sendUnanswered().catch(unlessAnswer);
    try {
      await write();
    } catch (error) {
      if (!(error instanceof VersionConflict) || attempt === MOST_ATTEMPTS) throw error;
      await refetch();
      await save(attempt + 1);
    }
  }

  return {
    subscribe(listener: () => void) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
    getState: () => state,
    refresh: () => publish(),
    edit(update: (value: T) => T) {
      target.value = update(target.value);
      publish();
    },
    discard() {
      revert(target);
      publish({ conflicts: [], error: null });
    },
    settle(conflict: Conflict, side: 'mine' | 'theirs') {
      if (side === 'theirs') conflict.takeStored();
      const conflicts = state.conflicts.filter((other) => other !== conflict);
      publish({ conflicts, error: null, failures: 0 });
    },
    refetch: () => inTurn(refetch),
    /** It rejects unless everything that was typed before the call is stored. */
    save: () => inTurn(() => save()),
  };
}

export type Draft<T extends object> = ReturnType<typeof createDraft<T>>;

/** Saves after a pause in the typing. After a refusal it waits for an edit, and after other failures for longer. */
export function autosave<T extends object>(draft: Draft<T>, pause: number): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const unsubscribe = draft.subscribe(() => {
    clearTimeout(timer);
    const { isSaved, isRefused, conflicts, failures } = draft.getState();
    if (isSaved || isRefused || conflicts.length > 0) return;
    const delay = Math.min(pause * 2 ** failures, Math.max(pause, LONGEST_PAUSE));
    // A failure is in the draft's state, for the page to show.
    timer = setTimeout(() => draft.save().catch(() => {}), delay);
  });
  return () => {
    clearTimeout(timer);
    unsubscribe();
  };
}

/** The ids of the new and edited rows of a list under `matchBy`. An index would name the wrong row after a delete. */
export function unsavedIds<T>({ value, changes }: DraftState<T>, list: keyof T): Set<unknown> {
  const rows = value[list] as { id: unknown }[];
  const ids = new Set<unknown>();
  for (const change of changes) {
    const [, name, index, ...inside] = change.path;
    if (name !== list) continue;
    if (inside.length > 0) ids.add(rows[index as number].id);
    else if ('value' in change)
      for (const row of [change.value].flat() as typeof rows) ids.add(row.id);
  }
  return ids;
}
