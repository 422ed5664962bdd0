import { identityOf } from '../values/identity.js';
import { Kind } from '../values/kinds.js';
import { childrenOf } from './content.js';
import { kindOfNode } from './node-kinds.js';
import { has, isNode, type Node } from './node.js';
import { Trait } from './shape.js';

const NO_RECORD = (): undefined => undefined;

/**
 * The nodes at and under some values, parents first and in the order of the data.
 *
 * @param passes A node that fails this is left out, with all that is only reached through it.
 * @param rootOf Gives the record in which to go on at a checker. Without one, the walk ends there.
 */
export function nodesUnder(
  values: readonly unknown[],
  passes: (node: Node) => boolean,
  rootOf: (checker: Node) => Node | undefined = NO_RECORD,
): Node[] {
  const nodes = [];
  // Only a graph or a checker can bring a walk round again, so a tree is spared the lookups.
  const seen = new Set<Node>();
  const roots = new Set<Node>();
  const pending = values.filter(isNode).reverse();
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (!passes(node) || (has(node, Trait.InGraph) && !isAdded(seen, node))) continue;
    nodes.push(node);
    if (kindOfNode(node) === Kind.Checker) {
      const root = rootOf(node);
      if (root && passes(root) && isAdded(roots, root)) pending.push(root);
    } else {
      for (const child of childrenOf(node).reverse()) pending.push(child);
    }
  }
  return nodes;
}

function isAdded(nodes: Set<Node>, node: Node): boolean {
  return nodes.size < nodes.add(node).size;
}

export function isInGraph(node: Node): boolean {
  return has(node, Trait.InGraph);
}

/** Whether a walk must guard against cycles and depth below this node. */
export function mayLoop(node: Node): boolean {
  return has(node, Trait.HoldsChecker | Trait.InGraph);
}

/**
 * The objects above the place in question. A line may link back to its order, but an edit elsewhere
 * in the order is no edit of the line. So whatever deals with a part stops at these objects.
 */
export class Ancestors {
  #objects: Set<object> | undefined;

  add(object: object): void {
    this.#objects ??= new Set();
    this.#objects.add(identityOf(object));
  }

  delete(object: object): void {
    this.#objects?.delete(identityOf(object));
  }

  has(object: object): boolean {
    return this.#objects !== undefined && this.#objects.has(identityOf(object));
  }
}
