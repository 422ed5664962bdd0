// The short route of a reply.
import { withRecord } from '../checker/baseline-sets.js';
import { overridesSnapshot } from '../checker/overrides.js';
import type { Baseline } from '../checker/state.js';
import { carryOutEach } from '../edit/carry-out.js';
import { EditPlan } from '../edit/plan.js';
import { accessorsAmong, levelOf } from '../edit/write.js';
import { isIntact } from '../records/holds.js';
import { isNodeOf } from '../records/node-kinds.js';
import { has, scopeOfNode } from '../records/node.js';
import { captureRecord } from '../records/record.js';
import { Trait } from '../records/shape.js';
import { Kind } from '../values/kinds.js';
import { isObject } from '../values/primitives.js';

const NEEDS_GENERAL_ROUTE =
  Trait.InGraph | Trait.AsksUser | Trait.HoldsToJson | Trait.HoldsChecker | Trait.HoldsLink;

/**
 * Assigns primitives, such as an id and a version, to a target that was not edited during its write.
 * There is nothing to merge, so all that it then holds counts as saved. It gives nothing, and sets
 * nothing, in any other case.
 */
export function assignSimply(
  written: Baseline,
  values: object,
  errors: unknown[],
): Baseline | undefined {
  const { target, state, record } = written;
  const root = record?.root;
  const isSimple = isNodeOf(Kind.Object, root) && !has(root, NEEDS_GENERAL_ROUTE);
  if (
    !isSimple ||
    overridesSnapshot(target, state) ||
    Object.values(values).some(isObject) ||
    accessorsAmong(levelOf(root), Object.keys(values)).length > 0 ||
    !isIntact(root)
  ) {
    return undefined;
  }
  const plan = new EditPlan(levelOf(root), () => []);
  for (const [key, value] of Object.entries(values)) plan.root.set(key, value);
  carryOutEach(plan, errors);
  return withRecord(written, captureRecord(target, scopeOfNode(root), record));
}
