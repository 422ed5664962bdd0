// Records what an editor's object holds, for comparing. A link back to a holder is not part of it.
import { Comparer } from '../compare/comparer.js';
import type { Versions } from '../compare/versions.js';
import { type Node, outsideNode } from '../records/node.js';
import { captureObject, captureValue } from '../records/record.js';
import { Kind } from '../values/kinds.js';
import { isObject } from '../values/primitives.js';
import type { Scope } from '../values/scope.js';
import type { Editor } from './editor.js';
import { type Moment, momentOf } from './moment.js';

function surroundingsBelow(chain: Editor[], scope: Scope) {
  const holders = new Set(chain.map(({ object }) => object));
  const nodeAbove = (object: object) =>
    holders.has(object) ? outsideNode(Kind.Reference, object, scope) : undefined;
  return { target: {}, scope, nodeAbove };
}

export function captureEntry(
  holder: Editor,
  key: unknown,
  value: unknown,
  previous?: unknown,
): unknown {
  if (!isObject(value)) return value;
  return captureValue(
    value,
    holder.scope.at(key),
    previous,
    surroundingsBelow(holder.chain, holder.scope),
  );
}

export function captureLevel(editor: Editor, previous?: Node): Node {
  const around = surroundingsBelow(editor.chain.slice(0, -1), editor.scope);
  return captureObject(editor.object, editor, previous, around);
}

/** @param level What the editor's object holds now. */
export function captureMoment(editor: Editor, level: Node, previous?: Moment): Moment {
  return momentOf(level, surroundingsBelow(editor.chain, editor.scope).nodeAbove, previous);
}

/** Compares what an editor's object holds, and stops at a link back to it or to a holder. */
export function comparerBelow(editor: Editor, versions: Versions): Comparer {
  const comparer = new Comparer(versions);
  for (const { original } of editor.chain) comparer.ancestors.add(original);
  return comparer;
}
