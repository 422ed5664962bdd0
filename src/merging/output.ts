import { identityToken } from '../compare/pairing.js';
import type { Editor } from '../edit/editor.js';
import type { EditPlan } from '../edit/plan.js';
import { levelOf } from '../edit/write.js';
import { kindOfNode } from '../records/node-kinds.js';
import { type Node, sourceOf } from '../records/node.js';
import { Kind } from '../values/kinds.js';
import type { NextBaselines } from './next-baselines.js';
import type { Revision } from './revisions.js';
import type { Route } from './route.js';

/** Where the decisions about one container's entries go. */
export interface Output {
  /** Absent if only the baseline is to follow the store, and the target stays as it is. */
  editor: Editor | undefined;
  revision: Revision;
}

/** One place of a container in its holder. The route's keys are final once the holder is merged. */
interface Held {
  holder: LazyOutput | undefined;
  route: Route;
}

/**
 * The output of a container that is being merged. Most containers need no edit, and opening an
 * editor and a revision for each would double the time of a rebase.
 */
export class LazyOutput {
  #output: Output | undefined;

  constructor(
    readonly merge: { plan: EditPlan; next: NextBaselines },
    readonly nodes: { base: Node; ours: Node | undefined },
    readonly held: Held,
    opened?: Output,
  ) {
    this.#output = opened;
  }

  /** Opens its holders first, since a copy is an edit of its holder. */
  open(): Output {
    if (this.#output) return this.#output;
    const closed: LazyOutput[] = [this];
    for (const { held } of closed) {
      if (held.holder && !held.holder.#output) closed.push(held.holder);
    }
    for (const next of closed.reverse()) next.#output = next.#openInHolder();
    return this.#output!;
  }

  /** Makes a copy of it go to another place as well. */
  alsoAt(held: Held): void {
    const { editor, revision } = this.open();
    const holder = held.holder!.open();
    const { key, storedKey } = this.#keysAt(held);
    editor?.holdings.push({ holder: holder.editor!, key });
    revision.holdings.push({
      holder: holder.revision,
      key: holder.revision.keyOf(this.nodes.base, storedKey),
    });
  }

  #openInHolder(): Output {
    const { plan, next } = this.merge;
    const { base, ours } = this.nodes;
    const holder = this.held.holder?.open();
    if (!holder) return { editor: plan.root, revision: next.revisions.ofNode(base) };
    const { key, storedKey } = this.#keysAt(this.held);
    return {
      editor: ours && plan.enter(holder.editor!, key, levelOf(ours)),
      revision: plan.isBorrowed(sourceOf(base))
        ? next.revisions.ofPlace(holder.revision, storedKey, base)
        : next.revisions.ofNode(base),
    };
  }

  /** The route has a member's index, where a Set goes by the member itself. */
  #keysAt({ holder, route }: Held): { key: unknown; storedKey: unknown } {
    const { base, ours } = this.nodes;
    if (kindOfNode(holder!.nodes.base) !== Kind.Set) {
      return { key: route.key, storedKey: route.storedKey };
    }
    return { key: identityToken(ours), storedKey: identityToken(base) };
  }
}
