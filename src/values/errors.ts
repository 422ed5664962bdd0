import { formatPath, pathOf, type Place } from './paths.js';

/**
 * Why a call was refused.
 *
 * @example
 * const code: ChangeCheckErrorCode = 'LIMIT';
 */
export type ChangeCheckErrorCode =
  | 'LIMIT'
  | 'NO_BASELINE'
  | 'NOT_JSON'
  | 'CANNOT_REVERT'
  | 'CANNOT_ACCEPT'
  | 'SAVE_IN_WRITER'
  | 'SAVE_IN_PROGRESS'
  | 'SAVE_FINISHED'
  | 'MAX_ROUNDS';

/**
 * A call that could not be carried out. Wrong arguments are `TypeError`s instead.
 *
 * @example
 * try {
 *   toJson({ total: 5n });
 * } catch (error) {
 *   if (error instanceof ChangeCheckError) console.log(error.code, error.path); // NOT_JSON [ 'total' ]
 * }
 */
export class ChangeCheckError extends Error {
  override name = 'ChangeCheckError';

  constructor(
    readonly code: ChangeCheckErrorCode,
    /** The keys that lead from the target to the cause. */
    readonly path: unknown[],
    message: string,
    options?: { cause: unknown },
  ) {
    super(`${formatPath(path)}: ${message}`, options);
  }
}

export function noBaseline(place: Place): ChangeCheckError {
  const message = 'there is no baseline. Call snapshot first';
  return new ChangeCheckError('NO_BASELINE', pathOf(place), message);
}

export const MAX_LENGTH = 50_000_000;
export const MAX_DEPTH = 1_000_000;

export function limitError(limit: string, place: Place): ChangeCheckError {
  const message = `reached the limit on ${limit}. Leave it out with ignore or byReference`;
  return new ChangeCheckError('LIMIT', pathOf(place), message);
}

export function checkDepth(depth: number, place: Place): void {
  if (depth >= MAX_DEPTH) throw limitError('nesting (1,000,000)', place);
}

/** The same refusal, for a cause whose path starts at `place` and not at the target. */
export function errorBelow(place: Place, error: unknown): unknown {
  if (!(error instanceof ChangeCheckError)) return error;
  const reason = error.message.slice(`${formatPath(error.path)}: `.length);
  return new ChangeCheckError(error.code, [...pathOf(place), ...error.path], reason);
}
