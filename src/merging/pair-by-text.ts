// A store prices a row and raises its version, but seldom rewrites its texts. So a row that has no
// key to go by is known by those. Numbers and booleans do not count: defaults make strangers alike.
import type { Pairing } from '../compare/pairing.js';
import { contentIn } from '../compare/versions.js';
import { keysOf } from '../records/content.js';
import { hasNamedValues, isNodeOf } from '../records/node-kinds.js';
import { originalOf, sourceOf } from '../records/node.js';
import { classInfoOf, hasClassSetter } from '../values/classes.js';
import { Kind, typeOf } from '../values/kinds.js';
import { getOrCreate } from '../values/maps.js';
import { isObject, liveField } from '../values/primitives.js';
import type { Accessors } from './accessors.js';

/** The fields of a row that hold a string which is not empty. */
export type Texts = [name: unknown, text: string][];

export function textsOfRecorded(row: unknown, accessors: Accessors): Texts {
  const content = contentIn(accessors.version, row);
  if (!content) return isNodeOf(Kind.Reference, row) ? textsOfLive(sourceOf(row)) : [];
  if (!hasNamedValues(content)) return [];
  const names = new Set([...keysOf(content)!, ...classInfoOf(sourceOf(content)).getters]);
  return onlyTexts([...names].map((name) => [name, originalOf(accessors.valueOf(content, name))]));
}

export function textsOfLive(row: unknown): Texts {
  if (!isObject(row)) return [];
  const { kind } = typeOf(row);
  if (kind === Kind.Map) return onlyTexts([...(row as Map<unknown, unknown>)]);
  if (kind !== Kind.Object) return [];
  const accessors = classInfoOf(row).getters.filter((name) =>
    hasClassSetter(row, name),
  ) as string[];
  return onlyTexts([...Object.keys(row), ...accessors].map((name) => [name, liveField(row, name)]));
}

function onlyTexts(fields: [unknown, unknown][]): Texts {
  return fields.filter(([, value]) => typeof value === 'string' && value !== '') as Texts;
}

/** Whether two texts are equal, but for one stretch that was typed or deleted. */
export function isTypedOn(a: string, b: string): boolean {
  const [short, long] = a.length < b.length ? [a, b] : [b, a];
  let start = 0;
  while (start < short.length && short[start] === long[start]) start++;
  return long.endsWith(short.slice(start));
}

/** Stands for the index of a row, where several rows have one text. */
const SEVERAL = -1;

/**
 * Pairs two rows if a field has the same text in both, and in no other row that is left. If a row's
 * texts point to several others, the one that has the most of them counts, and in a tie none does.
 */
export function pairByText(
  pairing: Pairing,
  oldTexts: (from: number) => Texts,
  newTexts: (to: number) => Texts,
  accepts: (from: number, to: number) => boolean,
): void {
  const [froms, tos] = [pairing.unpairedOlds(), pairing.unpairedNows()];
  if (froms.length === 0 || tos.length === 0) return;
  const newOwners = ownersOf(tos, newTexts);
  const sharedTexts = new Map<number, number>();
  const width = pairing.nows.length;
  for (const [name, owners] of ownersOf(froms, oldTexts)) {
    for (const [text, from] of owners) {
      const to = newOwners.get(name)?.get(text) ?? SEVERAL;
      if (from === SEVERAL || to === SEVERAL || !accepts(from, to)) continue;
      const pair = from * width + to;
      sharedTexts.set(pair, (sharedTexts.get(pair) ?? 0) + 1);
    }
  }

  const [ofOlds, ofNows] = [new Favourites(pairing.olds.length), new Favourites(width)];
  for (const [pair, count] of sharedTexts) {
    const [from, to] = [Math.floor(pair / width), pair % width];
    ofOlds.offer(from, to, count);
    ofNows.offer(to, from, count);
  }
  for (const from of froms) {
    const to = ofOlds.partners[from];
    if (to !== SEVERAL && ofNows.partners[to] === from) pairing.link(from, to);
  }
}

/** By field and text, the row that has it. */
function ownersOf(
  rows: number[],
  textsOf: (row: number) => Texts,
): Map<unknown, Map<string, number>> {
  const byField = new Map<unknown, Map<string, number>>();
  for (const row of rows) {
    for (const [name, text] of textsOf(row)) {
      const owners = getOrCreate(byField, name, () => new Map<string, number>());
      owners.set(text, owners.has(text) ? SEVERAL : row);
    }
  }
  return byField;
}

/** For each row of one side, the row of the other with which it shares the most texts. */
class Favourites {
  readonly partners: Int32Array;
  readonly #counts: Int32Array;

  constructor(length: number) {
    this.partners = new Int32Array(length).fill(SEVERAL);
    this.#counts = new Int32Array(length);
  }

  offer(row: number, partner: number, count: number): void {
    if (count < this.#counts[row]) return;
    this.partners[row] = count > this.#counts[row] ? partner : SEVERAL;
    this.#counts[row] = count;
  }
}
