import { fastestPeer } from './measure.js';

/** A row of the report: our figure beside the best peer's. */
export function versus(workload, figures, ours = figures.ours) {
  const [peer, theirs] = fastestPeer(figures);
  return { workload, ours, peer, theirs, ratio: theirs / ours };
}
