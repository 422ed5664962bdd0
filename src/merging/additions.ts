// What a write had that its baseline did not. Most replies never ask, so it is found on first use.
import type { Versions } from '../compare/versions.js';
import { differencesOf } from '../diff/change-diff.js';
import { isList } from '../records/node-kinds.js';
import { type Node, originalOf, scopeOfNode, sourceOf } from '../records/node.js';
import { nodesUnder } from '../records/walk.js';
import { KeyIndex } from '../values/keys.js';
import { getOrCreate, PairMap } from '../values/maps.js';
import { MISSING } from '../values/primitives.js';
import type { Scope } from '../values/scope.js';
import { keysAsRecorded } from './row-keys.js';

export class Additions {
  #oldKeys: Map<Scope, KeyIndex> | undefined;
  #elements: { ofNewLists: Set<unknown>; byList: PairMap<unknown, unknown, true> } | undefined;

  /** @param saved The versions that the writer was shown. */
  constructor(readonly saved: Versions) {}

  /** Whether a row's key may be a temporary one. A row that came from a list like this one is not new. */
  isNewKey(list: Node, key: unknown): boolean {
    if (key === MISSING) return true;
    this.#oldKeys ??= this.#findOldKeys();
    return !this.#oldKeys.get(scopeOfNode(list))?.has(key);
  }

  isNewElement(list: Node, element: unknown): boolean {
    const { ofNewLists, byList } = (this.#elements ??= this.#findElements());
    return ofNewLists.has(sourceOf(list)) || byList.get(sourceOf(list), element) === true;
  }

  #findOldKeys(): Map<Scope, KeyIndex> {
    const { saved } = this;
    const byScope = new Map<Scope, unknown[][]>();
    for (const list of nodesUnder([saved.target], () => true, saved.before).filter(isList)) {
      getOrCreate(byScope, scopeOfNode(list), () => []).push(keysAsRecorded(list, saved, 'old'));
    }
    return new Map([...byScope].map(([scope, keys]) => [scope, new KeyIndex(keys.flat())]));
  }

  #findElements(): { ofNewLists: Set<unknown>; byList: PairMap<unknown, unknown, true> } {
    const added = differencesOf(this.saved).filter(
      ({ type }) => type === 'add' || type === 'replace',
    );
    const byList = new PairMap<unknown, unknown, true>();
    for (const { parent, now } of added) byList.set(originalOf(parent?.now), now, true);
    const values = added.map(({ now }) => now);
    return {
      ofNewLists: new Set(nodesUnder(values, () => true, this.saved.after).map(sourceOf)),
      byList,
    };
  }
}
