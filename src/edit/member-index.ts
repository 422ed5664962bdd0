import { byKey } from '../records/entries.js';
import type { Content } from '../records/node.js';
import { identityOf } from '../values/identity.js';
import { keyOfLive, type MemberKey } from '../values/keys.js';
import { isNullish, MISSING } from '../values/primitives.js';

/** Finds members in the content of an array, a Set or a Map, without a search for each. */
export class MemberIndex {
  readonly #byIdentity = new Map<unknown, unknown>();
  #byMemberKey: Map<unknown, unknown> | undefined;

  constructor(
    readonly content: Content,
    readonly matchBy: MemberKey | undefined,
  ) {
    for (const [key, value] of [...byKey(content)].reverse()) {
      this.#byIdentity.set(identityOf(value), key);
    }
  }

  /** The key or index of the very object, or else of a member with this `matchBy` key, or MISSING. */
  find(member: unknown, memberKey?: unknown): unknown {
    const { matchBy } = this;
    if (this.#byIdentity.has(identityOf(member))) return this.#byIdentity.get(identityOf(member));
    if (!matchBy || isNullish(memberKey)) return MISSING;
    this.#byMemberKey ??= new Map(
      [...byKey(this.content)].reverse().map(([key, value]) => [keyOfLive(matchBy, value), key]),
    );
    return this.#byMemberKey.has(memberKey) ? this.#byMemberKey.get(memberKey) : MISSING;
  }
}
