import { walkCheckers } from '../checker/reach.js';
import { nodeOfTarget, Role, scopeOfTarget, stateOf, stateOfTarget } from '../checker/state.js';
import { fieldsOf, keysOf } from '../records/content.js';
import { entriesOf } from '../records/entries.js';
import { isContainerNode, kindOfNode } from '../records/node-kinds.js';
import { has, isNode, type Node, outsideNode, scopeOfNode, sourceOf } from '../records/node.js';
import { captureRecord } from '../records/record.js';
import { Trait } from '../records/shape.js';
import { mayLoop, nodesUnder } from '../records/walk.js';
import { classInfoOf } from '../values/classes.js';
import { identityOf } from '../values/identity.js';
import { isChecker, isInstance, Kind, typeOf } from '../values/kinds.js';
import { MOST_ELEMENTS_TO_LIST } from '../values/leaves.js';
import { PairMap } from '../values/maps.js';
import { pathOf, type Place, ROOT } from '../values/paths.js';
import { isIndex } from '../values/primitives.js';
import { NO_OPTIONS, type Scope } from '../values/scope.js';
import { type Edge, parentLinksAmong } from './parent-links.js';

/**
 * A place where an edit would go unseen, and what mends it.
 *
 * @example
 * const spots: BlindSpot[] = blindSpots(order);
 */
export interface BlindSpot {
  path: unknown[];
  reason: string;
}

const REASONS = {
  instance:
    'an instance held by reference: use deep if it is edited in place, or compareBy if it is immutable',
  keyless: 'an instance with no keys to look at: use compareBy',
  keyedTarget: 'a compareBy rule that does not apply to the target itself: put it in a holder',
  signal: 'a function that holds state, such as a signal: use compareBy with a key that calls it',
  symbol: 'a symbol key: expose it through an accessor and use include',
  accessor: 'an accessor or hidden field that is not read: use include',
  deepAccessor:
    'an accessor or hidden field of an instance under deep: make it a checker with include',
  collectionField: 'a field on a built-in collection: use compareBy, or a subclass',
  leafField: 'a field on a built-in value: use compareBy',
  parentLink:
    "a link to a parent, so that a save of this child clears its siblings' edits: use ignore or byReference, or give the parent a changeEntityKey",
  mapKey: "an object that is a Map's key, which counts by identity: use compareBy on the Map",
};

interface Found {
  place: Place;
  reason: string;
  /** An object that is no blind spot if it is tracked at another place. */
  unless?: unknown;
  /** An entry that is a blind spot only if it is a parent link. */
  edge?: Edge;
}

interface Step {
  node: Node;
  place: Place;
  /** Present if it may lead to a checker. */
  edge?: Edge;
}

/**
 * Lists the places where an edit in place would go unseen, and the links from children to their
 * parents, each with the option that mends it. Places that the options exclude are left out.
 *
 * @example
 * blindSpots({ price: new Money(5) });
 * // [{ path: ['price'], reason: 'an instance held by reference: use deep if …' }]
 */
export function blindSpots(target: object): BlindSpot[] {
  stateOfTarget(target);
  const holders = recordHolders(target);
  const found: Found[] = [];
  const edges: Edge[] = [];
  const seen = new PairMap<object, Scope, true>();
  const tracked = new Set<unknown>();
  const pending: Step[] = [{ node: nodeOfTarget(target), place: ROOT }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { place, edge } = next;
    const held = identityOf(sourceOf(next.node));
    const node = kindOfNode(next.node) === Kind.Checker ? holders.get(held) : next.node;
    if (!node) continue;
    if (edge) edges.push(edge);
    if (edge?.isField) found.push({ place, reason: REASONS.parentLink, edge });
    if (seen.get(sourceOf(node), scopeOfNode(node))) continue;
    if (kindOfNode(node) === Kind.Reference) {
      const reason = has(node, Trait.HoldsLink) ? undefined : reasonForReference(sourceOf(node));
      if (reason) found.push({ place, reason });
    } else if (kindOfNode(node) !== Kind.Keyed) {
      seen.set(sourceOf(node), scopeOfNode(node), true);
      tracked.add(sourceOf(node));
      const isTarget = place === ROOT || (node !== next.node && isChecker(held));
      for (const spot of spotsOn(node, place, isTarget)) found.push(spot);
      for (const step of stepsFrom(node, place).reverse()) pending.push(step);
    }
  }
  const links = parentLinksAmong(identityOf(target), edges);
  return found
    .filter(({ unless, edge }) => (edge ? links.has(edge) : !tracked.has(unless)))
    .map(({ place, reason }) => ({ path: pathOf(place), reason }));
}

/**
 * The nodes of the target, its checkers and the plain data that holds those. In a baseline each row
 * records a plain parent anew, which would be quadratic, so here it is linked to as a checker is.
 */
function recordHolders(target: object): Map<object, Node> {
  const holders = new Map<object, Node>();
  const nodeAbove = (object: object) =>
    holders.has(object) ? outsideNode(Kind.Checker, object, NO_OPTIONS) : undefined;
  walkCheckers([nodeOfTarget(target)], (checker) => {
    const source = sourceOf(checker);
    const state = stateOf(source);
    if (holders.has(identityOf(source)) || state.role === Role.Foreign || state.isImmutable) return;
    const scope = scopeOfTarget(source, state);
    const { root, checkers } = captureRecord(source, scope, undefined, nodeAbove);
    const plain = checkers.length > 0 ? nodesUnder([root], mayLoop).filter(isContainerNode) : [];
    for (const node of [...plain.reverse(), root]) holders.set(identityOf(sourceOf(node)), node);
    return checkers;
  });
  return holders;
}

function stepsFrom(node: Node, parent: Place): Step[] {
  const holder = identityOf(sourceOf(node));
  const isOurs = isChecker(holder);
  return entriesOf(node).flatMap(({ key, value, isField }) => {
    if (!isNode(value)) return [];
    const held = identityOf(sourceOf(value));
    const edge = { holder, held, isField: isOurs && (isField || kindOfNode(node) === Kind.Object) };
    return { node: value, place: { parent, key }, edge: mayLoop(value) ? edge : undefined };
  });
}

const hasKeys = (instance: object): boolean => Object.keys(instance).length > 0;

function reasonForReference(source: object): string | undefined {
  if (typeof source !== 'function') return hasKeys(source) ? REASONS.instance : REASONS.keyless;
  return Object.getOwnPropertySymbols(source).length > 0 ? REASONS.signal : undefined;
}

function spotsOn(node: Node, parent: Place, isTarget: boolean): Found[] {
  const recorded = new Set(keysOf(fieldsOf(node) ?? node));
  const hasOwnKeys = kindOfNode(node) === Kind.Object || fieldsOf(node) !== undefined;
  const spots: Found[] = [];
  const source = sourceOf(node);
  if (isTarget && scopeOfNode(node).keyRuleFor(source)?.type) {
    spots.push({ place: parent, reason: REASONS.keyedTarget });
  } else if (!isTarget && isInstance(source) && !hasKeys(source)) {
    spots.push({ place: parent, reason: REASONS.keyless });
  }
  for (const key of new Set(propertiesOf(node, isTarget))) {
    if ((hasOwnKeys && recorded.has(key)) || scopeOfNode(node).at(key).isIgnored) continue;
    const reason = reasonFor(node, key, isTarget);
    if (reason) spots.push({ place: { parent, key }, reason });
  }
  for (const key of kindOfNode(node) === Kind.Map ? keysOf(node)! : []) {
    if (typeof key === 'object' && key !== null) {
      spots.push({ place: { parent, key }, reason: REASONS.mapKey, unless: key });
    }
  }
  return spots;
}

/** The properties through which an object may hold state, apart from its elements. */
function propertiesOf(node: Node, isTarget: boolean): (string | symbol)[] {
  const source = sourceOf(node);
  const kind = kindOfNode(node);
  const { isCustom, isImitation } = typeOf(source);
  const length = ArrayBuffer.isView(source) ? (source as Uint8Array).length : 0;
  if (isImitation || length > MOST_ELEMENTS_TO_LIST) return [];
  // What a built-in value does not enumerate is its own machinery.
  const own = kind === Kind.Leaf ? Object.keys(source) : Reflect.ownKeys(source);
  const hasElements = kind === Kind.Array || ArrayBuffer.isView(source);
  const fields = own.filter((key) => !hasElements || (key !== 'length' && !isIndex(key)));
  const getters = isCustom && (isTarget || isInstance(source)) ? classInfoOf(source).getters : [];
  return [...fields, ...getters.filter((key) => typeof key === 'string')];
}

function reasonFor(node: Node, key: string | symbol, isTarget: boolean): string | undefined {
  if (typeof key === 'symbol') return REASONS.symbol;
  if (isTarget) return REASONS.accessor;
  if (kindOfNode(node) === Kind.Object) {
    return isInstance(sourceOf(node)) ? REASONS.deepAccessor : undefined;
  }
  return kindOfNode(node) === Kind.Leaf ? REASONS.leafField : REASONS.collectionField;
}
