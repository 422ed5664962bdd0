import { MAX_LENGTH } from '../values/errors.js';
import { commonKindOf, keyOf, Kind } from '../values/kinds.js';
import { isObject, rowOf } from '../values/primitives.js';
import { NO_OPTIONS, type Scope } from '../values/scope.js';
import { type Baseline, firstSlot, Header, Layout } from './format.js';
import { liveValue } from './live.js';
import { NodeWriter } from './node-writer.js';
import { type Origin, View } from './view.js';
import { isStruct, writeArray, writeStruct, writeView } from './write-slots.js';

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
const SMALL_NODE = 32;
const DEEPEST_RECURSION = 300;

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
  for (let mode = identify ? Mode.Shared : Mode.Tree; !baseline; mode++) {
    baseline = recorder.run(root, mode, identify);
  }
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
      if (earlier !== undefined) {
        this.writeRepeat(earlier);
        return true;
      }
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
    let views: View[] | undefined;
    if (kind === Kind.Checker) (this.#checkers ??= []).push(source);
    else if (!isCommon || mode === Mode.Careful || this.#identify) {
      at = writeView(view ?? new View(kind, source, scope, origin), (views = []), slots, at);
      if (slots[first] instanceof Uint8Array) this.#unsampled += slots[first].length;
    } else if (kind === Kind.Object) at = writeStruct(source, scope, slots, at);
    else if (kind === Kind.Array) at = writeArray(source as unknown[], slots, at);
    else slots[at++] = (source as Date).getTime();
    if (isCommon && (kind !== Kind.Array || (at > first && typeof slots[first] === 'number'))) {
      header |= Header.Tuned;
    }
    slots[start + Layout.Header] = ((at - first) << Header.SizeShift) | header;
    this.at = at;

    const step = kind === Kind.Array ? 1 : 2;
    let slot = views ? at : first + step - 1;
    while (slot < at && !isObject(slots[slot])) slot += step;
    // A small object without children costs little however often it is written.
    const isCostly = views || slot < at || at - first > SMALL_NODE;
    const isDue = (this.#unsampled += at - start) >= SLOTS_PER_SAMPLE && isCostly;
    if (isDue && mode === Mode.Tree && mayRepeat(kind) && !this.#sample(source)) return false;

    for (; slot < at; slot += step) {
      const written = this.slotsOf(chunk);
      const value = written[slot];
      if (!isObject(value)) continue;
      const inside = scope.at(step === 1 ? slot - first : written[slot - 1]);
      if (!this.#visit(value, inside, depth + 1)) return false;
    }
    if (views && !this.#visitViews(views, depth + 1)) return false;
    this.slotsOf(chunk)[start + Layout.End] = this.nextAddress();
    return true;
  }

  #visitViews(views: View[], depth: number): boolean {
    for (const view of views) {
      if (this.#mode === Mode.Careful && view.kind !== Kind.Fields) {
        (this.#deferred ??= []).push([view, this.writeRepeat(0)]);
      } else if (!this.#visit(view.source, view.scope, depth, view)) return false;
    }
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
    return samples.size < samples.add(source).size;
  }
}

function mayRepeat(kind: Kind): boolean {
  return kind <= Kind.Leaf && kind !== Kind.Fields;
}
