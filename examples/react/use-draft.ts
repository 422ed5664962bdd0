import { useSyncExternalStore } from 'react';
import type { Draft, DraftState } from './draft.ts';

export function useDraft<T extends object>(draft: Draft<T>): DraftState<T> {
  return useSyncExternalStore(draft.subscribe, draft.getState, draft.getState);
}
