import { isChanged, type JsonValue, rebase, revert, saveIfChanged, snapshot } from 'changecheck';
import { useState, useSyncExternalStore } from 'react';

/** Each call resolves to the record as the server then has it. */
export interface Server<T> {
  read(value: T): Promise<T>;
  write(value: T, mergePatch: JsonValue): Promise<T>;
}

/** Each edit makes a new value, so the target is a holder that stays the same. */
export function createDraft<T extends object>(target: { value: T }, server: Server<T>) {
  snapshot(target, { copyOnWrite: ['value'] });
  const listeners = new Set<() => void>();
  let state = { value: target.value, unsaved: [] as string[], error: undefined as unknown };
  let queue = Promise.resolve();

  function publish(error = state.error) {
    const names = new Set([
      ...Object.keys(target.value),
      ...Object.keys(state.value),
      ...state.unsaved,
    ]);
    const unsaved = [...names].filter((name) => isChanged(target, ['value', name]));
    state = { value: target.value, unsaved, error };
    for (const listener of listeners) listener();
  }

  // rebase is refused during a save, and a record read before it would be stale. So they take turns.
  const inTurn = (work: () => Promise<unknown>) =>
    (queue = queue.then(work).then(() => publish(null), publish));

  return {
    subscribe: (listener: () => void) => (
      listeners.add(listener),
      () => listeners.delete(listener)
    ),
    getState: () => state,
    refresh: () => publish(),
    edit: (update: (value: T) => T) => ((target.value = update(target.value)), publish()),
    discard: () => (revert(target), publish()),
    refetch: () => inTurn(async () => rebase(target, { value: await server.read(target.value) })),
    save: () =>
      inTurn(() =>
        saveIfChanged(target, async ({ fields, mergePatch, assign }) => {
          const { value: patch = {} } = mergePatch() as { value?: JsonValue };
          assign({ value: await server.write(fields.value!, patch) });
        }),
      ),
  };
}

export function useDraft<T extends object>(loaded: T, server: Server<T>) {
  const [draft] = useState(() => createDraft({ value: loaded }, server));
  const state = useSyncExternalStore(draft.subscribe, draft.getState, draft.getState);
  return [state, draft] as const;
}
