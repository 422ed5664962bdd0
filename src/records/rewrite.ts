// Makes a new record from an old one by copying the nodes above an edit. In a graph, the links that
// led to an edited node must lead to its copy, so there every node is copied.
import { isContainer, Kind } from '../values/kinds.js';
import { fieldsOf, valuesOf } from './content.js';
import { asGraphNode, type Draft, has, inheritedFrom, isNode, type Node, Slot } from './node.js';
import { readLevel } from './read.js';
import { Shape, Trait } from './shape.js';

class Rewriter {
  /** What stands in for each node that has been copied. */
  readonly copies = new Map<Node, Node>();
  readonly #unfinished: Draft[] = [];
  /** A revision can put a node of a tree below itself, and so make the tree a graph. */
  readonly #beingRevised = new Set<Node>();

  constructor(readonly revise: (node: Node) => Node) {}

  rewrite(node: Node): Node {
    const known = this.copies.get(node);
    if (known) return known;
    const revised = this.revise(node);
    const closesCycle = revised !== node && this.#beingRevised.has(node);
    if (!has(revised, Trait.InGraph) && !closesCycle) return this.#rewriteTree(node, revised);
    const copy = asGraphNode([...revised]);
    this.copies.set(node, copy);
    this.#unfinished.push(copy);
    return copy;
  }

  /** Rewrites the children of a new node in place, and then all that this leaves to do. */
  finish(draft?: Draft): void {
    for (let next = draft ?? this.#unfinished.pop(); next; next = this.#unfinished.pop()) {
      for (let slot: number = Slot.FirstValue; slot < next.length; slot++) {
        const child = next[slot];
        if (isNode(child)) next[slot] = this.rewrite(child);
      }
    }
  }

  #rewriteTree(original: Node, revised: Node): Node {
    if (revised !== original) this.#beingRevised.add(original);
    const rewritten = this.#rewriteChildren(revised);
    if (rewritten === original) return original;
    this.#beingRevised.delete(original);
    this.copies.set(original, rewritten);
    return rewritten;
  }

  #rewriteChildren(node: Node): Node {
    let copy: Draft | undefined;
    for (let slot: number = Slot.FirstValue; slot < node.length; slot++) {
      const child = node[slot];
      if (!isNode(child)) continue;
      const rewritten = this.rewrite(child);
      if (rewritten === child) continue;
      copy ??= [...node];
      copy[slot] = rewritten;
    }
    if (copy) {
      copy[Slot.Shape] = copy[Slot.Shape].revised(inheritedFrom(copy.slice(Slot.FirstValue)));
    }
    return copy ?? node;
  }
}

/** Puts `revise(node)` in place of each node, wherever it stands. */
export function rewriteEverywhere(root: Node, revise: (node: Node) => Node): Node {
  const rewriter = new Rewriter(revise);
  const rewritten = rewriter.rewrite(root);
  rewriter.finish();
  return rewritten;
}

/**
 * Completes the copies of the nodes along one path, given from the end of the path upward. A link
 * from below such a node back to it is turned to the copy. At its other places it stays as it was.
 */
export function relinkPath(path: { originals: Node[]; copy: Node }[]): void {
  const rewriter = new Rewriter((node) => node);
  for (const { originals, copy } of path) {
    for (const node of [...originals, copy]) rewriter.copies.set(node, copy);
  }
  for (const { originals, copy } of path) {
    if (has(copy, Trait.InGraph)) rewriter.finish(copy as Draft);
    for (const original of originals) rewriter.copies.delete(original);
  }
}

/** The same content, as the node of an object that has taken the place of the node's own. */
export function withSource(node: Node, source: object): Node {
  const { kind, loop, scope, keys, traits } = node[Slot.Shape].revised(Trait.None);
  const isLookedInto = isContainer(kind) || kind === Kind.Leaf;
  const own = isLookedInto ? readLevel(source, kind, scope)[Slot.Shape].traits : Trait.None;
  const shape = new Shape(
    kind,
    loop,
    scope,
    keys,
    (traits & ~Trait.Revised) | (own & ~Trait.HasFields),
  );
  const fields = fieldsOf(node);
  return [source, shape, ...valuesOf(node), ...(fields ? [withSource(fields, source)] : [])];
}

/** Another node for the same object and content, so that one place can be revised alone. */
export function cloneOf(node: Node): Node {
  return [...node];
}
