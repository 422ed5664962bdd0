import { Access } from '../edit/editor.js';
import type { EditPlan } from '../edit/plan.js';
import { levelOf } from '../edit/write.js';
import { kindOfNode, type Node, sourceOf } from '../records/node.js';
import { identityOf } from '../values/identity.js';
import { Kind } from '../values/kinds.js';
import type { Revisions } from './revisions.js';
import type { MergePlace, Output, Task } from './types.js';

/**
 * Opens the editor and the revision of each container that is merged. That waits until its holder
 * has been merged, since a member's index is not known before.
 */
export class Outputs {
  readonly #opened = new Map<Task, Output>();

  constructor(
    readonly plan: EditPlan,
    readonly revisions: Revisions,
  ) {}

  isBorrowed(node: Node | undefined): boolean {
    return node !== undefined && this.plan.accessTo(sourceOf(node)) !== Access.InPlace;
  }

  /** Opening a task again, at another place, makes a copy go there too. */
  open(task: Task, { holder, route }: Pick<MergePlace, 'holder' | 'route'>): Output {
    const { base, ours } = task;
    const isSet = kindOfNode(base) === Kind.Set;
    if (!holder) return { editor: this.plan.root, revision: this.revisions.ofNode(base), isSet };
    // The route has a member's index, where a Set goes by the member itself.
    const key = holder.isSet && ours ? identityOf(sourceOf(ours)) : route.key;
    const storedKey = holder.isSet ? identityOf(sourceOf(base)) : route.storedKey;
    const known = this.#opened.get(task);
    if (known) {
      known.editor?.holdings.push({ holder: holder.editor!, key });
      known.revision.holdings.push({
        holder: holder.revision,
        key: holder.revision.keyOf(base, storedKey),
      });
      return known;
    }
    const output = {
      isSet,
      editor: ours && this.plan.enter(holder.editor!, key, levelOf(ours)),
      revision: this.isBorrowed(base)
        ? this.revisions.ofPlace(holder.revision, storedKey, base)
        : this.revisions.ofNode(base),
    };
    if (this.isBorrowed(base) || this.isBorrowed(ours)) this.#opened.set(task, output);
    return output;
  }
}
