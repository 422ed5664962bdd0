// A built-in value has no entries, but a pattern can still name a part of a URL, or its bytes.
import { typeOf } from '../values/kinds.js';
import { MOST_ELEMENTS_TO_LIST } from '../values/leaves.js';
import { attempt } from '../values/primitives.js';
import type { Scope } from '../values/scope.js';
import { REDACTED } from './secrets.js';

const URL_PARTS = [
  'href',
  'origin',
  'protocol',
  'host',
  'hostname',
  'port',
  'pathname',
  'search',
  'searchParams',
  'hash',
];

/**
 * What to show in place of a built-in value, or nothing if its fields decide that.
 *
 * @param secrets Gets the parts that match.
 */
export function redactLeaf(leaf: object, matcher: Scope, secrets: unknown[]): unknown {
  const { name, isCustom } = typeOf(leaf);
  const hide = (secret: unknown): string => (secrets.push(secret), REDACTED);
  let copy: unknown;
  if (name === 'URL') copy = redactUrl(leaf as URL, matcher, hide);
  else if (name === 'URLSearchParams') copy = redactQuery(String(leaf), [matcher], hide);
  else if (ArrayBuffer.isView(leaf) && hasMatchingKey(leaf, matcher)) copy = hide(undefined);
  // A subclass may print less than its base does, so its copy goes by what it prints.
  return secrets.length > 0 && !isCustom ? copy : undefined;
}

type Hide = (secret: unknown) => string;

function redactUrl(url: URL, matcher: Scope, hide: Hide): unknown {
  const partOf = (name: string): string => String(url[name as keyof URL]);
  if (URL_PARTS.some((name) => partOf(name) && matcher.at(name).isMatched)) return hide(url.href);
  const copy = new URL(url.href);
  for (const name of ['username', 'password'] as const) {
    if (url[name] && matcher.at(name).isMatched) {
      copy[name] = hide([url[name], attempt(() => decodeURIComponent(url[name]))]);
    }
  }
  // A fragment can be a query too, as when it carries an OAuth token.
  for (const name of ['search', 'hash'] as const) {
    const text = url[name].slice(1);
    const query = String(
      redactQuery(text, [matcher, matcher.at(name), matcher.at('searchParams')], hide),
    );
    if (query !== String(new URLSearchParams(text))) copy[name] = query;
  }
  return copy;
}

function redactQuery(text: string, matchers: Scope[], hide: Hide): URLSearchParams {
  const query = new URLSearchParams(text);
  for (const name of new Set(query.keys())) {
    if (matchers.some((matcher) => matcher.at(name).isMatched)) {
      query.set(name, hide(query.getAll(name)));
    }
  }
  return query;
}

function hasMatchingKey(view: ArrayBufferView, matcher: Scope): boolean {
  const { length = 0 } = view as Uint8Array;
  const fields = length > MOST_ELEMENTS_TO_LIST ? [] : Object.keys(view).slice(length);
  return ['*', ...matcher.numbers, ...fields].some((key) => matcher.at(key).isMatched);
}
