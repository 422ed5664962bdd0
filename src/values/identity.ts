// Vue hands out a proxy for each object that is read through a reactive one, and lets those proxies
// end up in raw data. A proxy and the object behind it must count as one object.
import { sameValue } from './primitives.js';

interface VueProxy {
  __v_raw?: object;
}

/** The object behind a Vue proxy. Any other value is its own identity. */
export function identityOf<Value>(value: Value): Value {
  if (typeof value !== 'object' || value === null) return value;
  const raw = (value as VueProxy).__v_raw;
  if (typeof raw !== 'object' || raw === null) return value;
  // Vue answers for this name without having it, so a data key of that name is not mistaken for it.
  return '__v_raw' in value ? value : identityOf(raw as Value);
}

export function sameIdentity(a: unknown, b: unknown): boolean {
  return sameValue(a, b) || identityOf(a) === identityOf(b);
}
