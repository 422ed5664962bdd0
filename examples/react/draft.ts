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

/** Each call resolves to the record as the server then has it. */
export interface Server<T> {
  read(value: T): Promise<T>;
  /** It throws a `VersionConflict` if the server has a later version than `value`. */
  write(value: T, mergePatch: JsonValue): Promise<T>;
}

export class VersionConflict extends Error {}

export interface DraftState<T> {
  value: T;
  changes: Change[];
  /** The names of the fields that have changed. */
  unsaved: string[];
  /** Until these are settled, nothing is saved or refetched. */
  conflicts: Conflict[];
  /** Why the last save or refetch failed. */
  error: unknown;
}

const MOST_ATTEMPTS = 3;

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
  let state: DraftState<T> = {
    value: target.value,
    changes: [],
    unsaved: [],
    conflicts: [],
    error: null,
  };
  let queue: Promise<unknown> = Promise.resolve();

  function publish(news?: Partial<DraftState<T>>) {
    const all = changes(target);
    const unsaved = [...new Set(all.map(({ path }) => path[1] as string))];
    state = { ...state, ...news, value: target.value, changes: all, unsaved };
    for (const listener of listeners) listener();
  }

  // rebase is refused during a save, and a record read before it would be stale. So they take turns.
  function inTurn(work: () => Promise<void>): Promise<void> {
    const done = queue.then(work).then(
      () => publish({ error: null }),
      (error) => {
        publish({ error });
        throw error;
      },
    );
    queue = done.catch(() => {});
    return done;
  }

  async function refetch() {
    // A second rebase would not report the open conflicts again.
    if (state.conflicts.length > 0) return;
    const stored = await server.read(target.value);
    publish({ conflicts: rebase(target, { value: stored }) });
  }

  async function save(attempt = 1): Promise<void> {
    // Our side of a conflict would overwrite the colleague's, unseen.
    if (state.conflicts.length > 0) throw new Error('there are conflicts to settle');
    try {
      await saveIfChanged(target, async ({ fields, mergePatch, assign }) => {
        const { value: patch = {} } = mergePatch() as { value?: JsonValue };
        assign({ value: await server.write(fields.value!, patch) });
      });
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
      publish({ conflicts: state.conflicts.filter((other) => other !== conflict), error: null });
    },
    refetch: () => inTurn(refetch),
    /** It rejects unless everything that was typed before the call is stored. */
    save: () => inTurn(() => save()),
  };
}

export type Draft<T extends object> = ReturnType<typeof createDraft<T>>;

/** Saves after a pause in the typing, and tries again after a failure. */
export function autosave<T extends object>(draft: Draft<T>, pause: number): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const unsubscribe = draft.subscribe(() => {
    clearTimeout(timer);
    const { unsaved, conflicts } = draft.getState();
    if (unsaved.length === 0 || conflicts.length > 0) return;
    // A failure is in the draft's state, for the page to show.
    timer = setTimeout(() => draft.save().catch(() => {}), pause);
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
