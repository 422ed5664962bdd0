import { checkDepth } from '../values/errors.js';
import { hasToJson } from '../values/instances.js';
import { addEntry, createContainer, isCollection, typeOf } from '../values/kinds.js';
import { PairMap, withHolders } from '../values/maps.js';
import type { Pattern } from '../values/path-types.js';
import { badArgument, parsePath, ROOT } from '../values/paths.js';
import { attempt, isObject } from '../values/primitives.js';
import { NO_OPTIONS, patternScope, type Scope } from '../values/scope.js';
import type { Change } from './changes.js';

const REDACTED = '[redacted]';

/** One object under what is left of the patterns at its place. */
interface Visit {
  object: object;
  /** What a copy is made from. */
  face: object;
  matcher: Scope;
  depth: number;
  /** The entries of the copy. One that had to be looked into has a visit of its own. */
  entries: { key: unknown; value: unknown; visit?: Visit }[];
  holders: Visit[];
  copy?: object;
}

/** Copies only the objects that lead to a match, so that the others keep their classes. */
function redactValue(value: unknown, matcher: Scope): unknown {
  if (matcher.isMatched) return REDACTED;
  if (!isObject(value) || matcher === NO_OPTIONS) return value;
  const { root, withSecrets } = search(value, matcher);
  const copied = withHolders(withSecrets, ({ holders }) => holders);
  for (const visit of copied) visit.copy = createContainer(typeOf(visit.face).kind);
  for (const { copy, entries } of copied) {
    for (const entry of entries) addEntry(copy!, entry.key, entry.visit?.copy ?? entry.value);
  }
  return root.copy ?? value;
}

function search(value: object, start: Scope): { root: Visit; withSecrets: Set<Visit> } {
  const known = new PairMap<object, Scope, Visit>();
  const pending: Visit[] = [];
  const withSecrets = new Set<Visit>();
  function visitOf(object: object, matcher: Scope, depth: number): Visit {
    let visit = known.get(object, matcher);
    if (!visit) {
      checkDepth(depth, ROOT);
      visit = { object, face: faceOf(object), matcher, depth, entries: [], holders: [] };
      known.set(object, matcher, visit);
      pending.push(visit);
    }
    return visit;
  }

  const root = visitOf(value, start, 0);
  for (let holder = pending.pop(); holder; holder = pending.pop()) {
    const shown = liveEntriesOf(holder.face);
    for (const [key, item] of [...shown, ...entriesBehind(holder)]) {
      const matcher = holder.matcher.at(key);
      if (matcher.isMatched) withSecrets.add(holder);
      const goesOn = isObject(item) && matcher !== NO_OPTIONS && !matcher.isMatched;
      const visit = goesOn ? visitOf(item, matcher, holder.depth + 1) : undefined;
      visit?.holders.push(holder);
      if (holder.entries.length < shown.length) {
        holder.entries.push({ key, value: matcher.isMatched ? REDACTED : item, visit });
      }
    }
  }
  return { root, withSecrets };
}

/**
 * A log may print an object by its fields or by its `toJSON`, so a match in either counts. A copy
 * goes by `toJSON`, so that it does not show a field which that leaves out.
 */
function faceOf(object: object): object {
  const json = hasToJson(object) ? attempt(() => object.toJSON('')) : undefined;
  return isObject(json) ? json : object;
}

type Entries = [key: unknown, value: unknown][];

function liveEntriesOf(object: object): Entries {
  if (isCollection(typeOf(object).kind)) return [...(object as Map<unknown, unknown>).entries()];
  if (ArrayBuffer.isView(object)) return [];
  // On a copy, an own `toJSON` could still reach the secret.
  return Object.entries(object).filter(([key]) => key !== 'toJSON' || !hasToJson(object));
}

/** What a copy leaves out, but the object itself would show. */
function entriesBehind({ object, face }: Visit): Entries {
  const { kind, isCustom } = typeOf(object);
  const fields = isCollection(kind) && isCustom ? Object.entries(object) : [];
  return face === object ? fields : [...liveEntriesOf(object), ...fields];
}

function valueAddedOrRemoved(change: Change): unknown {
  if (change.type === 'add') return change.value;
  return change.type === 'remove' ? change.oldValue : undefined;
}

function redactChange(change: Change, patterns: Scope): Change {
  if (!Array.isArray(change?.path)) throw badArgument('an entry of changes', 'a change', change);
  let matcher = patterns;
  const path = change.path.map((key) => {
    const hidesEveryKey = matcher.isMatched || matcher.at('*').isMatched;
    if (!matcher.isMatched) matcher = matcher.at(key);
    // A member of a Set is its own key, so the path would give it away.
    const isMember = typeof key === 'string' && key === valueAddedOrRemoved(change);
    return isObject(key) || (isMember && hidesEveryKey) ? redactValue(key, matcher) : key;
  });
  const redacted = { ...change, path };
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
