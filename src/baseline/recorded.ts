// Views of objects as a baseline recorded them.
import { isContainer, Kind } from '../values/kinds.js';
import { isObject } from '../values/primitives.js';
import { NO_OPTIONS, type Scope } from '../values/scope.js';
import { lookAhead } from './endless.js';
import { addressOf, type Baseline, chunkOf, firstSlot, Header, Layout } from './format.js';
import { openLive } from './live.js';
import { type Body, View } from './view.js';

export function slotAt(baseline: Baseline, address: number, offset: number): unknown {
  return chunkOf(baseline, address)[(address & Layout.OffsetMask) + offset];
}

/** The address after a node's last descendant. */
export function endOf(baseline: Baseline, address: number): number {
  return slotAt(baseline, address, Layout.End) as number;
}

export function recordedView(baseline: Baseline, address = 0, parent?: View, key?: unknown): View {
  const header = slotAt(baseline, address, Layout.Header) as number;
  const kind = header & Header.Kind;
  const next = slotAt(baseline, address, Layout.Body);
  if (kind === Header.Repeat) return recordedView(baseline, next as number, parent, key);
  const scope = header & Header.Scoped ? (next as Scope) : NO_OPTIONS;
  return new View(
    kind,
    slotAt(baseline, address, 0) as object,
    scope,
    baseline,
    parent,
    key,
    address,
  );
}

/** Reads one level of any view. */
export function open(view: View): Body {
  if (view.body) return view.body;
  if (view.address >= 0) return openRecorded(view);
  lookAhead(view);
  return openLive(view);
}

function openRecorded(view: View): Body {
  const { kind, address } = view;
  const baseline = view.origin as Baseline;
  const chunk = address >> Layout.ChunkShift;
  const slots = chunkOf(baseline, address);
  const start = address & Layout.OffsetMask;
  const header = slots[start + Layout.Header] as number;
  let at = firstSlot(start, header);
  const stop = at + (header >>> Header.SizeShift);
  let child = addressOf(chunk, stop);
  const nextChild = (parent?: View, key?: unknown): View => {
    const found = recordedView(baseline, child, parent, key);
    child = endOf(baseline, child);
    return found;
  };
  const hasFields =
    child < endOf(baseline, address) &&
    ((slotAt(baseline, child, Layout.Header) as number) & Header.Kind) === Kind.Fields;
  const fields = hasFields ? nextChild(view.parent, view.key) : undefined;
  const content = isContainer(kind) || at === stop ? undefined : slots[at++];
  const keys = kind <= Kind.Set ? new Array<unknown>((stop - at) >> 1) : undefined;
  const values = new Array<unknown>(keys?.length ?? stop - at);
  for (let index = 0; at < stop; index++) {
    const key = keys ? (keys[index] = slots[at++]) : index;
    let value = slots[at++];
    // What a Keyed or Through node holds is at the node's own place.
    if (isObject(value)) {
      value = isContainer(kind) ? nextChild(view, key) : nextChild(view.parent, view.key);
    }
    values[index] = value;
  }
  return { keys, values, content, fields };
}
