// A Svelte module, which the test of the recipes compiles beside the guide's `isUnsaved`.
/* global $state, $derived, $effect */
import { rebase, revert, saveIfChanged, snapshot } from 'changecheck';
import { flushSync, untrack } from 'svelte';
import { isUnsaved } from './svelte.js';

const form = $state({ name: 'Ada' });
const added = $state({ name: 'Grace' });
let current = $state.raw(form);
const flag = $derived(isUnsaved(current));
const runs = { plain: 0, untracked: 0 };
let shown;

$effect.root(() => {
  $effect(() => void (shown = flag));
  $effect(() => void (runs.plain++, snapshot({})));
  $effect(() => void (runs.untracked++, untrack(() => snapshot(form))));
});

const flags = [];
for (const step of [
  () => {},
  () => (form.name = 'Ada King'),
  () => saveIfChanged(form, () => (form.name = 'typed')),
  () => saveIfChanged(form, () => {}),
  () => saveIfChanged(form, () => Promise.reject(new Error('there was nothing to write'))),
  () => ((form.name = 'discarded'), revert(form)),
  () => rebase(form, { name: 'refetched' }),
  () => (current = added),
  () => saveIfChanged(added, ({ assign }) => assign({ id: 2 })),
]) {
  await step();
  flushSync();
  flags.push(shown);
}
console.log(JSON.stringify({ flags, runs, name: form.name }));
