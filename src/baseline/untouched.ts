import { firstAtLeast } from '../values/primitives.js';
import { addressOf, type Baseline, firstSlot, Header, Layout } from './format.js';
import { endOf, slotAt } from './recorded.js';
import { CLEAN, scan, stopAddress } from './scan.js';
import type { View } from './view.js';

/**
 * Whether a recorded object and all below it are exactly as recorded, with no link out of them,
 * and whether `now`, if given, is that very object.
 */
export type Untouched = (old: View, now?: View) => boolean;

/** Each baseline is scanned once, so the answers hold only until something is edited. */
export function findUntouched(): Untouched {
  const stopsByBaseline = new Map<Baseline, number[]>();
  return ({ origin, address, source, scope }, now) => {
    const baseline = origin as Baseline;
    if (address < 0) return false;
    if (now && (now.source !== source || now.scope !== scope || now.address >= 0)) return false;
    let stops = stopsByBaseline.get(baseline);
    if (!stops) stopsByBaseline.set(baseline, (stops = allStops(baseline)));
    return !(stops[firstAtLeast(stops, address)] < endOf(baseline, address));
  };
}

function allStops(baseline: Baseline): number[] {
  const stops = [];
  for (let from = 0, stop; (stop = scan(baseline, from, baseline.end, true)) !== CLEAN;) {
    const address = stopAddress(stop);
    const header = slotAt(baseline, address, Layout.Header) as number;
    const first = firstSlot(address & Layout.OffsetMask, header);
    from = addressOf(address >> Layout.ChunkShift, first + (header >>> Header.SizeShift));
    stops.push(address);
  }
  return stops;
}
