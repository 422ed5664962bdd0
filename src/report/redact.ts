import type { Pattern } from '../values/path-types.js';
import { badArgument, parsePath } from '../values/paths.js';
import { isObject, MISSING, sameValue } from '../values/primitives.js';
import { patternScope, patternsUnder, type Scope } from '../values/scope.js';
import type { Change } from './changes.js';
import { redactValue } from './redact-value.js';

function valueAddedOrRemoved(change: Change): unknown {
  if (change.type === 'add') return change.value;
  return change.type === 'remove' ? change.oldValue : MISSING;
}

/** Returns the path as it may be shown, and what is left of the patterns at its end. */
function redactPath(
  path: readonly unknown[],
  patterns: Scope,
  member: unknown,
): [unknown[], Scope] {
  let matcher = patterns;
  const shown = path.map((key, index) => {
    const hidesEveryKey = matcher.isMatched || matcher.at('*').isMatched;
    matcher = patternsUnder(matcher, key);
    // A member of a Set is its own key, so the path would give it away.
    const isMember = index === path.length - 1 && sameValue(key, member);
    return isObject(key) || (isMember && hidesEveryKey) ? redactValue(key, matcher) : key;
  });
  return [shown, matcher];
}

function redactChange(change: Change, patterns: Scope): Change {
  if (!Array.isArray(change?.path) || ('from' in change && !Array.isArray(change.from))) {
    throw badArgument('an entry of changes', 'a change', change);
  }
  const [path, matcher] = redactPath(change.path, patterns, valueAddedOrRemoved(change));
  const redacted = { ...change, path };
  if ('from' in redacted) [redacted.from] = redactPath(redacted.from, patterns, MISSING);
  if ('value' in redacted) redacted.value = redactValue(redacted.value, matcher);
  if ('oldValue' in redacted) redacted.oldValue = redactValue(redacted.oldValue, matcher);
  return redacted;
}

/**
 * The same changes for a log, with every value at or under a pattern as `'[redacted]'`, also inside
 * an object that was added, removed or replaced whole. It edits neither the list nor the target.
 *
 * @example
 * const team = snapshot({ users: [] });
 * team.users.push({ name: 'Ada', password: 'secret' });
 * formatChanges(redact(changes(team), ['**.password']));
 * // 'users[0]: added {name: "Ada", password: "[redacted]"}'
 */
export function redact(changes: readonly Change[], patterns: readonly Pattern[]): Change[] {
  if (!Array.isArray(changes)) throw badArgument('changes', 'an array', changes);
  if (!Array.isArray(patterns)) throw badArgument('patterns', 'an array', patterns);
  const matcher = patternScope(
    Array.from(patterns, (pattern) => parsePath(pattern, 'an entry of patterns')),
  );
  return changes.map((change) => redactChange(change, matcher));
}
