// Notes what `assign` set in a transaction, and finds those places again after a rollback.
import { type Baselines, baselinesReached } from '../checker/baseline-sets.js';
import { stateOfNode } from '../checker/baselines.js';
import { sinceWrite } from '../checker/since-baseline.js';
import { nodeOfTarget } from '../checker/state.js';
import { identityToken } from '../compare/pairing.js';
import type { Versions } from '../compare/versions.js';
import { wasEditedInPlace } from '../edit/alterations.js';
import { captureEntry, captureLevel } from '../edit/capture-below-holders.js';
import { carryOutEach } from '../edit/carry-out.js';
import { Access, Editor } from '../edit/editor.js';
import { EditPlan } from '../edit/plan.js';
import type { AppliedEdit } from '../edit/setters.js';
import { levelOf, readEntry } from '../edit/write.js';
import { Additions } from '../merging/additions.js';
import { valuesOf } from '../records/content.js';
import { entryOf } from '../records/entries.js';
import { isList } from '../records/node-kinds.js';
import { type Node, originalOf, sourceOf } from '../records/node.js';
import { nodesUnder } from '../records/walk.js';
import { identityOf } from '../values/identity.js';
import { keyOfLive } from '../values/keys.js';
import { attempt, once } from '../values/primitives.js';
import { Unmerge } from './unmerge.js';

/** It is given the baselines that were committed with the values, to tell a checker's later edits by. */
export type TakeBack = (committed: Baselines) => void;

/** What one container was given. `before` has live values, and `after` has nodes. */
interface Assigned {
  editor: Editor;
  entries: { key: unknown; before: unknown; after: unknown }[];
  list: { before: unknown[]; after: Node } | undefined;
}

/**
 * Call this right after the writes.
 *
 * @param saved The versions that the writer was shown.
 */
export function prepareTakeBack(
  { root }: EditPlan,
  writes: AppliedEdit[],
  saved: Versions,
): TakeBack {
  const all = writes.toReversed().flatMap(noteAssigned);
  const originals = new Map(writes.map(({ editor }) => [editor.object, editor.original]));
  const ours = once(
    () => new Set<unknown>(nodesUnder([saved.target], () => true, saved.after).map(identityToken)),
  );
  const wasOurs = (value: unknown): boolean => ours().has(identityOf(value));
  const additions = new Additions(saved);
  const memberKeys = new Map<Editor, unknown>();
  for (const link of new Set(writes.flatMap(({ editor }) => editor.chain))) {
    const matchBy = link.holdings.at(0)?.holder.scope.matchBy;
    const key = matchBy && attempt(() => keyOfLive(matchBy, link.object));
    memberKeys.set(link, key);
  }

  return (committed) => {
    const versions = sinceWrite(nodeOfTarget(root.object), committed);
    const plan = new EditPlan(root, () =>
      baselinesReached(root.object, (checker) => committed.get(stateOfNode(checker))),
    );
    for (const [copy, original] of originals) {
      if (copy !== original) [copy, original].forEach((object) => plan.borrowed.add(object));
    }
    for (const { editor, entries, list } of all) {
      for (const present of presentEditorsOf(editor, plan, memberKeys)) {
        const unmerge = new Unmerge(plan, versions, { originals, wasOurs, additions }, present);
        if (list) unmerge.takeBackList(present, list.before, list.after);
        for (const { key, before, after } of entries) {
          unmerge.takeBackEntry(present, key, before, after);
        }
        unmerge.finish();
      }
    }
    // A value that will not go back, as on a frozen object, is left as a change.
    carryOutEach(plan, []);
  };
}

function noteAssigned({ editor, wanted, before, setterCalls }: AppliedEdit): Assigned[] {
  const { object, original } = editor;
  // A copy is taken back from its holder.
  if (editor.isWhole) return object === original ? [withMembers(editor, [...before.values()])] : [];
  const keys = [...wanted.keys()].filter((key) => object === original || editor.isEditAt(key));
  const olds = new Map(keys.map((key) => [key, before.get(key)]));
  const below: Assigned[] = [];
  const editorOf = (node: Node) => new Editor(levelOf(node), editor.place, Access.InPlace);
  // What a setter altered beside its own value was assigned as well.
  for (const alteration of setterCalls.flatMap((call) => call.alterations)) {
    if (wasEditedInPlace(alteration)) {
      const old = alteration.before as Node;
      if (isList(old)) below.push(withMembers(editorOf(old), valuesOf(old).map(originalOf)));
      continue;
    }
    const { from } = alteration.ways[0];
    const [key] = alteration.ways[0].keys;
    const value = originalOf(entryOf(from, key).value);
    if (sourceOf(from) !== object) below.push(withEntries(editorOf(from), new Map([[key, value]])));
    else if (!olds.has(key)) olds.set(key, value);
  }
  return [withEntries(editor, olds), ...below];
}

function withMembers(editor: Editor, before: unknown[]): Assigned {
  return { editor, entries: [], list: { before, after: captureLevel(editor) } };
}

function withEntries(editor: Editor, olds: Map<unknown, unknown>): Assigned {
  const entries = [...olds].map(([key, before]) => {
    const value = attempt(() => readEntry(editor, key));
    return { key, before, after: captureEntry(editor, key, value) };
  });
  return { editor, entries, list: undefined };
}

/** What stands at a container's place now, and the container itself if it has gone elsewhere. */
function presentEditorsOf(
  editor: Editor,
  plan: EditPlan,
  memberKeys: Map<Editor, unknown>,
): Set<Editor> {
  if (editor.owner) {
    const owners = presentEditorsOf(editor.owner, plan, memberKeys);
    return new Set([...owners].map((owner) => owner.editorOfFields()));
  }
  let atItsPlace: Editor | undefined;
  for (const link of editor.chain) {
    const [holding] = link.holdings;
    if (link.owner) atItsPlace = atItsPlace?.editorOfFields();
    else if (!holding) atItsPlace = plan.find(link, link.place);
    else atItsPlace &&= plan.enterAgain(atItsPlace, holding.key, link, memberKeys.get(link));
  }
  const itself =
    atItsPlace && editor.access !== Access.InPlace ? undefined : plan.find(editor, editor.place);
  return new Set([atItsPlace, itself].filter((found) => found !== undefined));
}
