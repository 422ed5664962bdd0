// Editing one entry of a body, which `accept` does to the old side and `revert` to the new.
import { type Entry, entryOf } from '../baseline/locate.js';
import { open } from '../baseline/recorded.js';
import { MISSING, View } from '../baseline/view.js';
import { Kind } from '../values/kinds.js';

/** A view like `view`, with a body of its own that can be edited. */
export function editable({ kind, source, scope, origin, parent, key, address }: View): View {
  const view = new View(kind, source, scope, origin, parent, key, address);
  const body = open(view);
  view.body = { ...body, fields: body.fields && editable(body.fields) };
  return view;
}

/** Gives an editable view the entry that `model` has on the other side, with `value` in it. */
export function setEntry(view: View, model: Entry, value: unknown): void {
  const holder = model.holder.kind === Kind.Fields ? view.body!.fields! : view;
  const { body, key, index } = entryOf(holder, model.key);
  const { keys, values } = body;
  if (value === MISSING) {
    if (index < 0) return;
    keys?.splice(index, 1);
    values.splice(index, 1);
  } else if (index >= 0) values[index] = value;
  else if (keys) {
    keys.splice(model.index, 0, key);
    values.splice(model.index, 0, value);
  } else {
    while (values.length < (key as number)) values.push(undefined);
    values.push(value);
  }
}
