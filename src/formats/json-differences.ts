// Where the JSON of two versions differs, which both kinds of patch start from.
import type { Version, Versions } from '../compare/versions.js';
import type { Difference } from '../diff/diff.js';
import { DocumentDiff } from '../diff/document-diff.js';
import { childrenOf } from '../records/content.js';
import { kindOfNode } from '../records/node-kinds.js';
import { has, type Node, scopeOfNode, sourceOf } from '../records/node.js';
import { Trait } from '../records/shape.js';
import { checkDepth } from '../values/errors.js';
import { isRawJson } from '../values/instances.js';
import { Kind } from '../values/kinds.js';
import { getOrCreate, reachedFrom } from '../values/maps.js';
import { ROOT } from '../values/paths.js';
import { isObject } from '../values/primitives.js';
import { NO_OPTIONS } from '../values/scope.js';
import { hasComputedJson } from './json.js';

/** @param goesWhole Names the containers that this kind of patch cannot go into. */
export function jsonDifferences(
  versions: Versions,
  goesWhole?: (node: Node) => boolean,
): Difference[] {
  const isAtom = (node: Node): boolean =>
    hasComputedJson(node) || isRawJson(sourceOf(node)) || goesWhole?.(node) === true;
  const differences = new DocumentDiff(versions, { isAtom }).run();
  if (differences.length === 0 || differences[0].depth === 0) return differences;
  const root = versions.after(versions.target);
  if (!root || !has(root, Trait.HoldsChecker | Trait.HoldsToJson)) return differences;
  const stale = findStale(versions.target, versions.after);
  return stale.size === 0 ? differences : new DocumentDiff(versions, { isAtom, stale }).run();
}

/**
 * A `toJSON` can read an ignored or linked object, whose edits no comparison sees. This finds
 * the objects with a `toJSON` that hold one, and every node on the way to them.
 */
function findStale(target: Node, version: Version): Set<Node> {
  const holders = new Map<Node, Node[]>();
  const seen = { inside: new Set<Node>(), outside: new Set<Node>() };
  const lookingOut: Node[] = [];
  const pending = [{ node: target, isInside: false, depth: 0 }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, depth } = next;
    const isInside = next.isInside || hasComputedJson(node);
    const visited = isInside ? seen.inside : seen.outside;
    if (visited.has(node)) continue;
    visited.add(node);
    checkDepth(depth, ROOT);
    if (isInside && looksOutside(node)) lookingOut.push(node);

    const content = kindOfNode(node) === Kind.Checker ? version(node) : undefined;
    for (const child of content ? [content] : childrenOf(node)) {
      const mayLookOut = scopeOfNode(child) !== NO_OPTIONS || has(child, Trait.HoldsLink);
      if (!has(child, Trait.HoldsChecker | Trait.HoldsToJson) && !(isInside && mayLookOut)) {
        continue;
      }
      getOrCreate(holders, child, () => []).push(node);
      pending.push({ node: child, isInside, depth: content ? depth : depth + 1 });
    }
  }
  return reachedFrom(lookingOut, (node) => holders.get(node) ?? []);
}

function looksOutside(node: Node): boolean {
  const scope = scopeOfNode(node);
  const source = sourceOf(node);
  if (kindOfNode(node) === Kind.Reference) return has(node, Trait.HoldsLink);
  if (scope === NO_OPTIONS || !isObject(source) || kindOfNode(node) === Kind.Checker) return false;
  // An ignored getter is never run, so it counts as one that returns an object.
  return Reflect.ownKeys(source).some((key) => {
    const field = scope.at(key).isIgnored
      ? Object.getOwnPropertyDescriptor(source, key)
      : undefined;
    return field !== undefined && (field.get !== undefined || isObject(field.value));
  });
}
