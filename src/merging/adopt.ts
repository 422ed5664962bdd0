// A line that only the store had may be an instance, which is taken as it is. Its link back to the
// stored order must come to point at our order. That is the one edit ever made to a part of `stored`.
import { scopeOfTarget } from '../checker/state.js';
import type { Editor, Holding } from '../edit/editor.js';
import type { EditPlan } from '../edit/plan.js';
import { type Level, read } from '../edit/write.js';
import { byKey } from '../records/entries.js';
import { captureValue } from '../records/record.js';
import { isEntity } from '../values/entities.js';
import { sameIdentity } from '../values/identity.js';
import { isChecker, isPlain, Kind, kindOf, typeOf } from '../values/kinds.js';
import { ROOT } from '../values/paths.js';
import { isObject } from '../values/primitives.js';
import type { Scope } from '../values/scope.js';
import type { Counterparts } from './counterparts.js';
import type { Revisions } from './revisions.js';

export function adoptInstances(
  counterparts: Counterparts,
  plan: EditPlan,
  revisions: Revisions,
): void {
  const seen = new Set<object>();
  const editors: Editor[] = [];
  function visit(object: object, scope: Scope, from?: Holding): void {
    const { kind } = typeOf(object);
    const isOffLimits = isEntity(object) || (!from && Object.isFrozen(object));
    if (seen.has(object) || typeof object === 'function' || kind === Kind.Leaf || isOffLimits) {
      return;
    }
    seen.add(object);
    const level = { object, kind, scope: isChecker(object) ? scopeOfTarget(object) : scope };
    editors.push(from ? plan.enter(from.holder, from.key, level) : plan.open(level, ROOT));
  }

  for (const [instance, scope] of counterparts.instances) {
    if (!counterparts.find(instance)) visit(instance, scope);
  }
  for (const holder of editors) {
    for (const [key, value] of entriesWithIgnored(holder)) {
      if (!isObject(value)) continue;
      const scope = holder.scope.at(key);
      const ours = counterparts.find(value);
      if (ours && !sameIdentity(ours.object, value)) {
        holder.set(key, ours.object);
        // An instance under `deep` has been recorded already, with its link as it was.
        const around = {
          target: {},
          scope,
          nodeAbove: (object: object) => counterparts.baseNodeOf(object),
        };
        revisions
          .ofObject(holder.object, holder.kind)
          .entries.set(key, captureValue(ours.object, scope, undefined, around));
      } else if (!ours && !scope.isIgnored && kindOf(value, scope) !== Kind.Reference) {
        visit(value, scope, isPlain(value) ? { holder, key } : undefined);
      }
    }
  }
}

/** A back link is often ignored. It is read from its descriptor, since an ignored getter is never run. */
function entriesWithIgnored(level: Level): Map<unknown, unknown> {
  const { object, kind, scope } = level;
  const entries = byKey(read(level));
  for (const name of kind === Kind.Object ? Object.keys(object) : []) {
    if (scope.at(name).isIgnored) {
      entries.set(name, Object.getOwnPropertyDescriptor(object, name)!.value);
    }
  }
  return entries;
}
