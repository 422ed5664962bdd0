import type { Content } from '../records/node.js';
import { identityOf } from '../values/identity.js';
import { keyOfLive, type MemberKey } from '../values/keys.js';
import { isNullish, MISSING, sameValue } from '../values/primitives.js';

/** Building the tables costs more than this many searches, and `takeStored` makes only one. */
const FEW_SEARCHES = 4;

/** Finds members in the content of an array, a Set or a Map. */
export class MemberIndex {
  readonly #byIdentity: Finder;
  readonly #byMemberKey: Finder | undefined;

  constructor(
    readonly content: Content,
    matchBy: MemberKey | undefined,
  ) {
    this.#byIdentity = finderOf(content.values, identityOf);
    this.#byMemberKey = matchBy
      ? finderOf(content.values, (member) => keyOfLive(matchBy, member))
      : undefined;
  }

  /** The key or index of the very object, or else of a member with this `matchBy` key, or MISSING. */
  find(member: unknown, memberKey?: unknown): unknown {
    let index = this.#byIdentity(identityOf(member));
    if (index < 0 && this.#byMemberKey && !isNullish(memberKey)) {
      index = this.#byMemberKey(memberKey);
    }
    const { keys } = this.content;
    if (index < 0) return MISSING;
    return keys ? keys[index] : index;
  }
}

/** Gives the index of the first member with a token, or -1. */
type Finder = (token: unknown) => number;

function finderOf(members: readonly unknown[], tokenOf: (member: unknown) => unknown): Finder {
  let searches = 0;
  let table: Map<unknown, number> | undefined;
  return (token) => {
    if (++searches <= FEW_SEARCHES) {
      return members.findIndex((member) => sameValue(tokenOf(member), token));
    }
    table ??= new Map(members.map((member, index) => [tokenOf(member), index] as const).reverse());
    return table.get(token) ?? -1;
  };
}
