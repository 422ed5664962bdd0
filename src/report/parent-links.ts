// Which fields of checkers lead back up to a parent: to something that reaches the checker through an
// array, a Set, a Map or a plain object. The target may be a child, so the top has to be found first.
import { getOrCreate } from '../values/maps.js';

/** One entry that leads from an object to another. */
export interface Edge {
  holder: object;
  held: object;
  /** It is a field of a checker. Any other entry makes what it holds a member of a container. */
  isField: boolean;
}

/** An object's place in a walk from the top. Those below it are numbered from `first` up to `end`. */
interface Span {
  first: number;
  end: number;
  /** The object itself if it is a member, and otherwise the nearest one above it. */
  member: object | undefined;
}

/** @param edges In the order in which a walk from the target met them. */
export function parentLinksAmong(target: object, edges: readonly Edge[]): Set<Edge> {
  const containers = new Map<object | undefined, object[]>();
  for (const { holder, held, isField } of edges) {
    if (!isField) getOrCreate(containers, held, () => []).push(holder);
  }
  const isMember = (object: object): boolean => containers.has(object);
  const tops = likelyTops(target, edges).filter((object) => !isMember(object));
  const spans = spansFrom([...tops, target, ...edges.map(({ held }) => held)], edges, isMember);
  const isUnder = (object: object, above: object): boolean => {
    const [{ first }, span] = [spans.get(object)!, spans.get(above)!];
    return span.first <= first && first < span.end;
  };
  const leadsUp = ({ holder, held, isField }: Edge): boolean =>
    isField &&
    !isUnder(held, holder) &&
    (containers.get(spans.get(holder)!.member) ?? []).some((list) => isUnder(list, held));
  return new Set(edges.filter(leadsUp));
}

/** A parent is held from several places, unless it has an only child. */
function likelyTops(target: object, edges: readonly Edge[]): object[] {
  const counts = new Map([[target, 1]]);
  for (const { held } of edges) counts.set(held, (counts.get(held) ?? 0) + 1);
  const shared = [...counts.keys()].filter((each) => counts.get(each)! > 1 && !Array.isArray(each));
  return [...shared, ...edges.filter(({ isField }) => isField).map(({ holder }) => holder)];
}

/** A member is reached through a container that has it, and not through a field that points to it. */
function spansFrom(
  tops: object[],
  edges: readonly Edge[],
  isMember: (object: object) => boolean,
): Map<object, Span> {
  const below = new Map<object, object[]>();
  for (const { holder, held, isField } of edges) {
    if (!isField || !isMember(held)) getOrCreate(below, holder, () => []).push(held);
  }
  const spans = new Map<object, Span>();
  const pending: { object?: object; above?: Span }[] = tops.map((object) => ({ object })).reverse();
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { object, above } = next;
    if (!object) above!.end = spans.size;
    if (!object || spans.has(object)) continue;
    const span = { first: spans.size, end: 0, member: isMember(object) ? object : above?.member };
    spans.set(object, span);
    pending.push({ above: span });
    for (const held of below.get(object)?.reverse() ?? []) {
      pending.push({ object: held, above: span });
    }
  }
  return spans;
}
