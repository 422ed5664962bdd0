import { open } from '../baseline/recorded.js';
import { View } from '../baseline/view.js';
import { isContainer, Kind } from '../values/kinds.js';
import { isObject } from '../values/primitives.js';
import { complete, type Walk } from '../values/walk.js';

/**
 * Numbers that are equal for equal content, to pair an array's elements with their copies. They
 * only guide the pairing: each pair is compared afterwards, so a false match loses nothing.
 */
export class Fingerprints {
  readonly #numbers = new Map<unknown, number>();
  readonly #old = new Map<unknown, number>();
  readonly #now = new Map<unknown, number>();

  of(value: unknown, isOld: boolean): number {
    if (!(value instanceof View)) return this.#number(value);
    const known = isOld ? this.#old : this.#now;
    if (!known.has(value.source)) complete(this.#read(value, known));
    return known.get(value.source)!;
  }

  /** A link from an element back to a changed ancestor must not make the element look changed. */
  leaveOut(old: View, now: View): void {
    this.#old.set(old.source, 0);
    this.#now.set(now.source, 0);
  }

  #number(value: unknown): number {
    if (!this.#numbers.has(value)) this.#numbers.set(value, this.#numbers.size + 1);
    return this.#numbers.get(value)!;
  }

  *#read(view: View, known: Map<unknown, number>): Walk {
    const { kind, source } = view;
    known.set(source, 0);
    let summary: unknown = source;
    if (isContainer(kind)) {
      const { keys, values } = open(view);
      const parts = [];
      for (const [index, value] of values.entries()) {
        if (value instanceof View && !known.has(value.source)) yield this.#read(value, known);
        parts.push(
          `${keys ? this.#number(keys[index]) : ''}:${this.of(value, known === this.#old)}`,
        );
      }
      summary = `${kind}{${(keys ? parts.sort() : parts).join()}`;
    } else if (kind === Kind.Leaf || kind === Kind.Keyed) {
      const { content } = open(view);
      const start = content instanceof Uint8Array ? content.subarray(0, 64) : content;
      summary = `${kind}(${isObject(start) ? Object.values(start).map(String).sort().join() : String(start)}`;
    } else if (kind === Kind.Reference && 'equals' in source) summary = kind;
    known.set(source, this.#number(summary));
  }
}
