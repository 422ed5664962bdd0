import { MAX_LENGTH } from '../values/errors.js';
import { commonKindOf, keyOf, Kind } from '../values/kinds.js';
import { isObject, rowOf } from '../values/primitives.js';
import { NO_OPTIONS, type Scope } from '../values/scope.js';
import { addressOf, type Baseline, firstSlot, Header, Layout } from './format.js';
import { liveValue } from './live.js';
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

type Identify = (view: View) => unknown;
type Recorder = (root: View, mode: Mode, identify?: Identify) => Baseline | undefined;

/** Kept for its buffer, and for the code that V8 tuned to it. A getter that records makes another. */
let spare: Recorder | undefined;

/**
 * Records what `root` shows.
 *
 * @param identify Tells views apart where their objects cannot, as when some are recorded ones.
 */
export function record(root: View, identify?: Identify): Baseline {
  const recorder = spare ?? newRecorder();
  spare = undefined;
  let baseline;
  for (let mode = identify ? Mode.Careful : Mode.Tree; !baseline; mode++) {
    baseline = recorder(root, mode, identify);
  }
  spare = recorder;
  return baseline;
}

function newBuffer(): unknown[] {
  return new Array<unknown>(Layout.ChunkSize * 2).fill(undefined);
}

function newRecorder(): Recorder {
  // The chunk being written, its next free slot and its number. Only exact slices of it are kept.
  let buffer = newBuffer();
  let free = 0;
  let chunk = 0;
  let chunks: unknown[][] | undefined;

  let mode: Mode;
  let origin: Origin | undefined;
  let identify: Identify | undefined;
  let checkers: object[] | undefined;
  let unsampled = 0;
  let samples: Set<object> | undefined;
  let addresses: Map<Scope, Map<unknown, number>> | undefined;
  /** Careful mode's call stack: views to write, and the addresses of nodes that end after them. */
  const pending: (View | number)[] = [];

  const slotsAt = (address: number): unknown[] =>
    address >> Layout.ChunkShift === chunk ? buffer : chunks![address >> Layout.ChunkShift];

  function endNode(address: number): void {
    slotsAt(address)[(address & Layout.OffsetMask) + Layout.End] = addressOf(chunk, free);
  }

  /** Writes an object's node and its descendants. Returns false to give up on the mode. */
  function visit(source: object, scope: Scope, depth: number, view?: View): boolean {
    // Plain objects, arrays and dates are most of all data. They are read with no View or Body.
    const common =
      scope.simple &&
      (view
        ? view.kind === Kind.Array || view.kind === Kind.Leaf
        : !scope.keyRules.length || !keyOf(source, scope))
        ? commonKindOf(source)
        : undefined;
    if (common === undefined || source === origin!.target) {
      ({ scope } = view ??= liveValue(source, scope, origin!) as View);
    }
    const kind = view ? view.kind : common!;
    const isCommon = scope.simple && (kind === Kind.Object ? isStruct(source) : kind === common);
    const mayRepeat = kind <= Kind.Leaf && kind !== Kind.Fields;
    const isTooLong = kind === Kind.Array && (source as unknown[]).length >= MAX_LENGTH;
    if ((isTooLong || depth > DEEPEST_RECURSION) && mode !== Mode.Careful) return false;

    if (free >= Layout.ChunkSize) {
      chunk = (chunks ??= []).push(buffer.slice(0, free));
      free = 0;
    }
    const slots = buffer;
    const start = free;
    const address = addressOf(chunk, start);
    let earlier;
    if (mode !== Mode.Tree && mayRepeat) {
      const known = rowOf((addresses ??= new Map<Scope, Map<unknown, number>>()), scope);
      const id = identify ? identify(view!) : source;
      if ((earlier = known.get(id)) === undefined) known.set(id, address);
    }

    let header: number = kind;
    slots[start] = source;
    if (earlier !== undefined) header = Header.Repeat;
    else if (scope !== NO_OPTIONS) {
      header |= Header.Scoped;
      slots[start + Layout.Body] = scope;
    }
    const first = firstSlot(start, header);
    let at = first;
    let views: View[] | undefined;
    if (earlier !== undefined) slots[at++] = earlier;
    else if (kind === Kind.Checker) (checkers ??= []).push(source);
    else if (!isCommon || mode === Mode.Careful) {
      at = writeView(view ?? new View(kind, source, scope, origin!), (views = []), slots, at);
      if (slots[first] instanceof Uint8Array) unsampled += slots[first].length;
    } else if (kind === Kind.Object) at = writeStruct(source, scope, slots, at);
    else if (kind === Kind.Array) at = writeArray(source as unknown[], slots, at);
    else slots[at++] = (source as Date).getTime();
    if (
      isCommon &&
      earlier === undefined &&
      (kind !== Kind.Array || (at > first && typeof slots[first] === 'number'))
    ) {
      header |= Header.Tuned;
    }
    slots[start + Layout.Header] = ((at - first) << Header.SizeShift) | header;
    free = at;

    const step = kind === Kind.Array ? 1 : 2;
    let slot = views ? at : first + step - 1;
    while (slot < at && !isObject(slots[slot])) slot += step;
    // A small object without children costs little however often it is written.
    const isCostly = views || slot < at || at - first > SMALL_NODE;
    unsampled += at - start;
    if (unsampled >= SLOTS_PER_SAMPLE && isCostly && mode === Mode.Tree && mayRepeat) {
      if ((samples ??= new Set()).has(source)) return false;
      samples.add(source);
      unsampled = 0;
    }

    if (mode === Mode.Careful) {
      pending.push(address);
      while (views?.length) pending.push(views.pop()!);
      return true;
    }
    for (; slot < at; slot += step) {
      const written = slotsAt(address);
      const value = written[slot];
      if (!isObject(value)) continue;
      // A simple scope is the same at every index.
      const inside = scope.at(step === 1 ? 0 : written[slot - 1]);
      if (!visit(value, inside, depth + 1)) return false;
    }
    if (views) {
      for (const child of views) {
        if (!visit(child.source, child.scope, depth + 1, child)) return false;
      }
    }
    endNode(address);
    return true;
  }

  return (root, runMode, runIdentify) => {
    mode = runMode;
    identify = runIdentify;
    const { target, scope, through } = (origin = root.origin);
    const finished = visit(root.source, root.scope, 0, root);
    while (pending.length) {
      const next = pending.pop()!;
      if (typeof next === 'number') endNode(next);
      else visit(next.source, next.scope, 0, next);
    }
    const last = buffer.slice(0, free);
    chunks?.push(last);
    const end = addressOf(chunk, free);
    const baseline = {
      end,
      slots: chunks?.[0] ?? last,
      checkers,
      chunks,
      target,
      scope,
      through,
      shared: mode !== Mode.Tree,
    };
    // Nothing may keep the user's objects alive. For a few slots, a loop is faster than `fill`.
    if (end >= Layout.ChunkSize) buffer = newBuffer();
    else for (let slots = buffer, at = end; at--;) slots[at] = 0;
    free = chunk = unsampled = 0;
    origin = identify = checkers = chunks = samples = addresses = undefined;
    return finished ? baseline : undefined;
  };
}
