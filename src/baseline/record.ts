import { MAX_LENGTH } from '../values/errors.js';
import { commonKindOf, isContainer, keyOf, Kind } from '../values/kinds.js';
import { copyPlainData } from '../values/plain-data.js';
import { type Dictionary, isObject, rowOf } from '../values/primitives.js';
import { NO_OPTIONS, type Scope } from '../values/scope.js';
import { type Baseline, firstSlot, Header, Layout } from './format.js';
import { liveValue } from './live.js';
import { NodeWriter, reserve } from './node-writer.js';
import { open } from './recorded.js';
import { type Origin, View } from './view.js';

/** Recording starts with the cheapest mode, and starts again when the data needs the next. */
const enum Mode {
  /**
   * Putting every object in a Set to find cycles would cost ten times as much as the rest. So one
   * is sampled every so many slots: a cycle, or sharing heavy enough to matter, soon brings a
   * sample round again.
   */
  Tree,
  /** Looks up every object, so that each gets one node. */
  Shared,
  /** Also does without recursion, and knows each object's path, to name it in an error. */
  Careful,
}

const SLOTS_PER_SAMPLE = 256;
const DEEPEST_RECURSION = 300;
const LARGEST_STRUCT = 100;

/**
 * Stands in the slot of a value under `compareBy`, since even a primitive needs a node there. It is
 * a View for the reason that `spare` is kept.
 */
const KEYED = /* @__PURE__ */ new View(Kind.Keyed, {}, NO_OPTIONS, {
  target: {},
  scope: NO_OPTIONS,
});

/**
 * When the last instance of a class is collected, V8 drops the code that it tuned for that class.
 * So one recorder is kept. A getter that records finds none spare, and makes another.
 */
let spare: Recorder | undefined;

type Identify = (view: View) => unknown;

/**
 * Records what `root` shows.
 *
 * @param identify Tells views apart where their objects cannot, as when some are recorded ones.
 */
export function record(root: View, identify?: Identify): Baseline {
  const recorder = spare ?? new Recorder();
  spare = undefined;
  let baseline;
  for (let mode = identify ? Mode.Shared : Mode.Tree; !baseline; mode++)
    baseline = recorder.run(root, mode, identify);
  spare = recorder;
  return baseline;
}

class Recorder extends NodeWriter {
  #mode = Mode.Tree;
  #origin: Origin | undefined;
  #identify: Identify | undefined;
  #checkers: object[] | undefined;
  #unsampled = 0;
  #samples: Set<object> | undefined;
  #addresses: Map<Scope, Map<unknown, number>> | undefined;
  /** In Careful mode: views still to write, each with the Repeat node that will point to it. */
  #deferred: [View, number][] | undefined;

  run(root: View, mode: Mode, identify?: Identify): Baseline | undefined {
    this.#mode = mode;
    this.#origin = root.origin;
    this.#identify = identify;
    this.#unsampled = 0;
    const finished = this.#visit(root.source, root.scope, 0, root);
    for (let next; (next = this.#deferred?.pop());) {
      const [view, repeat] = next;
      this.pointRepeat(repeat, this.nextAddress());
      this.#visit(view.source, view.scope, 0, view);
    }
    const baseline = this.finish(root.origin, this.#checkers, mode !== Mode.Tree);
    this.#origin = this.#identify = this.#checkers = this.#samples = this.#addresses = undefined;
    return finished ? baseline : undefined;
  }

  /** Writes an object's node and its descendants. Returns false to give up on the mode. */
  #visit(source: object, scope: Scope, depth: number, view?: View): boolean {
    const { slots } = this;
    const mode = this.#mode;
    const origin = this.#origin!;
    // Plain objects, arrays and dates are most of all data. They are read with no View or Body.
    const common =
      scope.simple &&
      (view ? view.kind <= Kind.Leaf : !scope.keyRules.length || !keyOf(source, scope))
        ? commonKindOf(source)
        : undefined;
    if (common === undefined || source === origin.target) {
      ({ scope } = view ??= liveValue(source, scope, origin) as View);
    }
    const kind = view ? view.kind : common!;
    const isCommon = scope.simple && (kind === Kind.Object ? isStruct(source) : kind === common);

    if (mode !== Mode.Tree) {
      const earlier = this.#lookUp(this.#identify ? this.#identify(view!) : source, kind, scope);
      if (earlier !== undefined) return this.writeRepeat(earlier) >= 0;
    }
    const isTooLong = kind === Kind.Array && (source as unknown[]).length >= MAX_LENGTH;
    if ((isTooLong || depth > DEEPEST_RECURSION) && mode !== Mode.Careful) return false;

    const start = this.startNode();
    const { chunk } = this;
    let header: number = kind;
    slots[start] = source;
    if (scope !== NO_OPTIONS) {
      header |= Header.Scoped;
      slots[start + Layout.Body] = scope;
    }
    const first = firstSlot(start, header);
    let at = first;
    let children: View[] | undefined;
    let hasChildren = false;
    if (kind === Kind.Checker) (this.#checkers ??= []).push(source);
    else if (!isCommon || mode === Mode.Careful || this.#identify) {
      at = writeBody(view ?? new View(kind, source, scope, origin), slots, at, (children = []));
      if (slots[first] instanceof Uint8Array) this.#unsampled += slots[first].length;
    } else if (kind === Kind.Object) {
      for (const key in source) {
        if (scope !== NO_OPTIONS && scope.at(key).ignored) continue;
        slots[at++] = key;
        if (isObject((slots[at++] = (source as Dictionary)[key]))) hasChildren = true;
      }
    } else if (kind === Kind.Array) {
      const { length } = source as unknown[];
      reserve(slots, at + length);
      for (let index = 0; index < length; index++) {
        if (isObject((slots[at++] = (source as unknown[])[index]))) hasChildren = true;
      }
    } else slots[at++] = (source as Date).getTime();
    if (isCommon && (kind !== Kind.Array || (at > first && typeof slots[first] === 'number')))
      header |= Header.Tuned;
    slots[start + Layout.Header] = ((at - first) << Header.SizeShift) | header;
    this.at = at;

    // A small object without children costs little however often it is written.
    const isDue =
      (this.#unsampled += at - start) >= SLOTS_PER_SAMPLE &&
      (hasChildren || children || at - first > 32);
    if (isDue && mode === Mode.Tree && mayRepeat(kind) && !this.#sample(source)) return false;

    if (hasChildren) {
      const step = kind === Kind.Array ? 1 : 2;
      for (let slot = first + step - 1; slot < at; slot += step) {
        const written = this.slotsOf(chunk);
        const value = written[slot];
        if (
          isObject(value) &&
          !this.#visit(value, scope.at(step === 1 ? slot - first : written[slot - 1]), depth + 1)
        )
          return false;
      }
    } else if (children) {
      for (const child of children) {
        if (mode === Mode.Careful && child.kind !== Kind.Fields)
          (this.#deferred ??= []).push([child, this.writeRepeat(0)]);
        else if (!this.#visit(child.source, child.scope, depth + 1, child)) return false;
      }
    }
    this.slotsOf(chunk)[start + Layout.End] = this.nextAddress();
    return true;
  }

  /** The address of an object's node, or nothing if that is the node about to be written. */
  #lookUp(id: unknown, kind: Kind, scope: Scope): number | undefined {
    if (!mayRepeat(kind)) return;
    const addresses = rowOf((this.#addresses ??= new Map<Scope, Map<unknown, number>>()), scope);
    const address = addresses.get(id);
    if (address === undefined) addresses.set(id, this.nextAddress());
    return address;
  }

  /** False if the object has been sampled before. */
  #sample(source: object): boolean {
    const samples = (this.#samples ??= new Set());
    this.#unsampled = 0;
    return !samples.has(source) && !!samples.add(source);
  }
}

function mayRepeat(kind: Kind): boolean {
  return kind <= Kind.Leaf && kind !== Kind.Fields;
}

/**
 * Whether an object has a few named keys. One that has many, or numbers, tends to be a hash table
 * inside the engine, and would slow the for-in loops here and in the scan for good.
 */
function isStruct(object: object): boolean {
  let count = 0;
  let key;
  for (key in object) if (count++ ? count > LARGEST_STRUCT : key.charCodeAt(0) < 58) return false;
  // Inherited keys come last.
  return !count || Object.hasOwn(object, key!);
}

/** Writes any view's slots from `at` on, lists its children, and returns the next free slot. */
function writeBody(view: View, slots: unknown[], at: number, children: View[]): number {
  const { keys, values, content, fields } = open(view);
  if (!isContainer(view.kind))
    slots[at++] = content instanceof Uint8Array ? content.slice() : copyPlainData(content);
  reserve(slots, at + values.length * (keys ? 2 : 1));
  if (fields) children.push(fields);
  values.forEach((value, index) => {
    if (keys) slots[at++] = keys[index];
    if (value instanceof View) children.push(value);
    slots[at++] =
      value instanceof View ? (value.kind === Kind.Keyed ? KEYED : value.source) : value;
  });
  return at;
}
