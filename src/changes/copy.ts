import { same } from '../baseline/compare.js';
import type { Baseline } from '../baseline/format.js';
import { liveOf } from '../baseline/live.js';
import { open } from '../baseline/recorded.js';
import { type Origin, View } from '../baseline/view.js';
import { Kind, kindOf, typeOf } from '../values/kinds.js';
import { type LeafName, WRITERS } from '../values/leaves.js';
import { isObject, prototypeOf, put, rowOf } from '../values/primitives.js';
import type { Scope } from '../values/scope.js';

/** The content to copy in place of a nested checker, or nothing to keep the checker itself. */
export type ContentOf = (checker: View) => View | undefined;

/**
 * Makes a function that turns views into detached values. Its copies keep their cycles and their
 * sharing, among one another too. What is held by reference stays itself.
 */
export function copier(contentOf: ContentOf): (value: unknown) => unknown {
  const copies = new Map<Origin, Map<Scope, Map<unknown, object>>>();
  const unfilled: [View, object][] = [];

  function copyOf(value: unknown): unknown {
    if (!(value instanceof View)) return value;
    const { kind, source, scope, origin, address } = value;
    if (kind === Kind.Keyed) return standsForItself(value) ? source : copyOf(open(value).values[0]);
    if (kind >= Kind.Reference) {
      return copyOf(kind > Kind.Reference ? contentOf(value) : undefined) ?? source;
    }
    const known = rowOf(rowOf(copies, origin), scope);
    const id = address >= 0 && (origin as Baseline).shared ? address : source;
    let copy = known.get(id);
    if (!copy) {
      known.set(id, (copy = create(value)));
      unfilled.push([value, copy]);
    }
    return copy;
  }

  function fill(view: View, copy: object): void {
    const { keys, values, fields } = open(view);
    // Not `entriesOf`: a pair for each element of a huge array would fill the heap.
    values.forEach((value, index) => {
      const key = keys ? keys[index] : index;
      if (view.kind === Kind.Set) (copy as Set<unknown>).add(copyOf(value));
      else if (view.kind === Kind.Map) (copy as Map<unknown, unknown>).set(key, copyOf(value));
      else put(copy, key, copyOf(value));
    });
    if (fields) fill(fields, copy);
  }

  return (value) => {
    const result = copyOf(value);
    for (let next; (next = unfilled.pop());) {
      const [view, copy] = next;
      fill(view, copy);
      // Last, so that no setter or overridden method of the class has run. A class with `include`
      // has private state, without which its methods would throw.
      if (!view.scope.include.length) Object.setPrototypeOf(copy, prototypeOf(view.source));
    }
    return result;
  };
}

/** A copy of an instance under `compareBy` lacks its private state, so it is the last resort. */
function standsForItself(keyed: View): boolean {
  const { source, scope, address } = keyed;
  if (!isObject(source) || kindOf(source, scope) !== Kind.Reference) return false;
  const isAsItWas = (view: View): boolean => same(view, liveOf(view));
  return address < 0 || isAsItWas(keyed) || isAsItWas(open(keyed).values[0] as View);
}

function create(view: View): object {
  const { kind, source } = view;
  if (kind === Kind.Array) return [];
  if (kind === Kind.Map) return new Map();
  if (kind === Kind.Set) return new Set();
  if (kind !== Kind.Leaf) return {};
  const writer = WRITERS[typeOf(source).name as LeafName];
  const { content } = open(view);
  const copy = writer.create(content, source);
  writer.write(copy, content);
  return copy;
}
