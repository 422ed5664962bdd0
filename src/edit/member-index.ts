import type { Content } from '../records/content.js';
import { identityOf, sameIdentity } from '../values/identity.js';
import { KeyIndex, keyOfLive, type MemberKey } from '../values/keys.js';
import { isNullish, MISSING } from '../values/primitives.js';

/** Building the table costs more than this many searches, and `takeStored` makes only one. */
const FEW_SEARCHES = 4;

/** Finds members in the content of an array, a Set or a Map. */
export class MemberIndex {
  #searches = 0;
  #byIdentity: Map<unknown, number> | undefined;
  #byMemberKey: KeyIndex | undefined;

  constructor(
    readonly content: Content,
    readonly matchBy: MemberKey | undefined,
  ) {}

  /** The key or index of the very object, or else of a member with this `matchBy` key, or MISSING. */
  find(member: unknown, memberKey?: unknown): unknown {
    const { matchBy, content } = this;
    let index = this.#indexOf(member);
    if (index < 0 && matchBy && !isNullish(memberKey)) {
      this.#byMemberKey ??= new KeyIndex(content.values.map((each) => keyOfLive(matchBy, each)));
      index = this.#byMemberKey.indexOf(memberKey);
    }
    if (index < 0) return MISSING;
    return content.keys ? content.keys[index] : index;
  }

  #indexOf(member: unknown): number {
    const { values } = this.content;
    if (++this.#searches <= FEW_SEARCHES) {
      return values.findIndex((each) => sameIdentity(each, member));
    }
    this.#byIdentity ??= new Map(
      values.map((each, index) => [identityOf(each), index] as const).reverse(),
    );
    return this.#byIdentity.get(identityOf(member)) ?? -1;
  }
}
