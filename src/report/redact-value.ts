// Hides the secrets in one value. A log may print an object by its fields, its `toJSON` or its
// `toString`. So a match in any of them counts, and a copy shows no more in each than the original.
import { classInfoOf } from '../values/classes.js';
import { isEntity, keyOfEntity } from '../values/entities.js';
import { checkDepth } from '../values/errors.js';
import { hasToJson } from '../values/instances.js';
import { addEntry, createContainer, isCollection, Kind, typeOf } from '../values/kinds.js';
import { PairMap, reachedFrom } from '../values/maps.js';
import { ROOT } from '../values/paths.js';
import { attempt, type Dictionary, isObject, once } from '../values/primitives.js';
import { NO_OPTIONS, type Scope } from '../values/scope.js';
import { ownTextOf } from './format.js';
import { redactLeaf } from './redact-leaf.js';
import { type Entries, entriesOfLive, keysOfRedacted, REDACTED, secretTest } from './secrets.js';

/** One object under what is left of the patterns at its place. */
interface Visit {
  object: object;
  matcher: Scope;
  depth: number;
  /** What its `toJSON` gave, if it has one. */
  json: { value: unknown } | undefined;
  /** What its copy is made from: the object that `toJSON` gave, or else the object itself. */
  face: object;
  /** The entries of the face. */
  entries: { key: unknown; value: unknown; isDerived: boolean }[];
  /** The values that it holds directly at a matching place. */
  secrets: unknown[];
  children: Visit[];
  holders: Visit[];
  copy?: unknown;
}

/** Copies only the objects that lead to a match, so that the others keep their classes. */
export function redactValue(value: unknown, matcher: Scope): unknown {
  if (matcher.isMatched) return REDACTED;
  if (!isObject(value) || matcher === NO_OPTIONS) return value;
  const visits = new PairMap<object, Scope, Visit>();
  const withSecrets = search(value, matcher, visits).filter(({ secrets }) => secrets.length > 0);
  const copied = [...reachedFrom(withSecrets, ({ holders }) => holders)].filter(
    ({ copy }) => !copy,
  );
  for (const visit of copied) visit.copy = createContainer(typeOf(visit.face).kind);

  const shown = (item: unknown, at: Scope): unknown =>
    (isObject(item) && visits.get(item, at)?.copy) || item;
  for (const { copy, entries, matcher } of copied) {
    for (const entry of entries) {
      const at = matcher.at(entry.key);
      entry.value = at.isMatched ? REDACTED : shown(entry.value, at);
      addEntry(copy as object, shown(entry.key, at), entry.value);
    }
  }
  for (const visit of copied) maskAsTheOriginal(visit);
  return shown(value, matcher);
}

function search(value: object, start: Scope, visits: PairMap<object, Scope, Visit>): Visit[] {
  const all: Visit[] = [];
  const pending: Visit[] = [];
  function visitOf(object: object, matcher: Scope, depth: number): Visit {
    let visit = visits.get(object, matcher);
    if (!visit) {
      checkDepth(depth, ROOT);
      visit = open(object, matcher, depth);
      visits.set(object, matcher, visit);
      all.push(visit);
      pending.push(visit);
    }
    return visit;
  }

  visitOf(value, start, 0);
  for (let holder = pending.pop(); holder; holder = pending.pop()) {
    const shown = holder.entries.map(({ key, value }): Entries[0] => [key, value]);
    for (const [key, item] of [...shown, ...entriesBehind(holder)]) {
      const matcher = holder.matcher.at(key);
      if (matcher.isMatched) holder.secrets.push(item);
      if (matcher.isMatched || matcher === NO_OPTIONS) continue;
      for (const child of new Set([item, key].filter(isObject))) {
        const visit = visitOf(child, matcher, holder.depth + 1);
        visit.holders.push(holder);
        holder.children.push(visit);
      }
    }
  }
  return all;
}

function open(object: object, matcher: Scope, depth: number): Visit {
  const secrets: unknown[] = [];
  const copy = typeOf(object).kind === Kind.Leaf ? redactLeaf(object, matcher, secrets) : undefined;
  const json = jsonOf(object);
  const face = isObject(json?.value) ? json.value : object;
  const own = new Map(face === object ? [] : entriesOfLive(object));
  const entries = entriesOfLive(face).map(([key, value]) => ({
    key,
    value,
    isDerived: face !== object && own.get(key) !== value,
  }));
  return { object, matcher, depth, json, face, entries, secrets, children: [], holders: [], copy };
}

function jsonOf(object: object): Visit['json'] {
  if (ArrayBuffer.isView(object)) return undefined;
  if (!hasToJson(object)) return typeof object === 'function' ? { value: undefined } : undefined;
  // One that throws shows nothing, so neither may its copy.
  return attempt(() => ({ value: object.toJSON('') })) ?? { value: REDACTED };
}

/** What a copy leaves out, but the object itself or its text could show. */
function entriesBehind({ object, face, matcher }: Visit): Entries {
  const { kind, isCustom, isImitation } = typeOf(object);
  const fields = isCollection(kind) && !isImitation ? Object.entries(object) : [];
  const getters = isCustom
    ? classInfoOf(object).getters.filter((name) => matcher.at(name).isMatched)
    : [];
  const hidden = getters.map((name): Entries[0] => [
    name,
    attempt(() => (object as Dictionary)[name]),
  ]);
  return [...(face === object ? [] : entriesOfLive(object)), ...fields, ...hidden];
}

/** An instance of this prints as its own `toString` says, where a plain object prints its fields. */
class Redacted {}

/** Gives a copy the text and the JSON of its original, unless a secret has found its way into them. */
function maskAsTheOriginal(visit: Visit): void {
  const { object, json, face, entries } = visit;
  const copy = visit.copy as object;
  const hasSecret = once(() => secretTest(secretsUnder(visit)));
  const safe = (value: unknown): unknown => (hasSecret()(value) ? REDACTED : value);
  const define = (name: string, result: unknown): object =>
    Object.defineProperty(copy, name, { value: () => result, enumerable: false });

  for (const { key, value, isDerived } of entries) {
    if (!isDerived || !hasSecret()(value)) continue;
    if (copy instanceof Set) copy.delete(value);
    addEntry(copy, key, REDACTED);
  }
  if (isEntity(object)) keysOfRedacted.set(copy, safe(keyOfEntity(object)));
  const text = ownTextOf(object);
  const hasOwnJson = json !== undefined && face === object && json.value !== object;
  if (text !== undefined && hasOwnJson) {
    for (const key of Object.keys(copy)) Reflect.deleteProperty(copy, key);
  }
  if (hasOwnJson) define('toJSON', safe(json.value));
  if (text !== undefined) Object.setPrototypeOf(define('toString', safe(text)), Redacted.prototype);
}

function secretsUnder(visit: Visit): unknown[] {
  const visits = reachedFrom([visit], ({ children }) => children);
  return [...visits].flatMap(({ secrets }) => secrets);
}
