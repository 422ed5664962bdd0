// Edits go on while patches travel to a slow server that sometimes fails. None is lost or doubled.
import { deepStrictEqual } from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import { isChanged, saveIfChanged, toJson } from 'changecheck';
import { startServer } from './server.js';

const server = await startServer();
const note = { title: 'Draft', paragraphs: [], tags: new Set() };

async function send(save) {
  const patch = save.patch();
  const request = {
    method: 'PATCH',
    headers: {
      'content-type': 'application/json-patch+json',
      'idempotency-key': crypto.randomUUID(),
    },
    body: JSON.stringify(patch),
    redirect: 'manual',
  };
  for (;;) {
    const signal = AbortSignal.timeout(5000);
    const response = await fetch(server.url, { ...request, signal }).catch(() => {});
    if (response?.ok) return console.log(`saved ${patch.length} operations`);
    if (response?.status < 500) throw new Error(`the server answered ${response.status}`);
    // The patch may have been applied, so only the same request may follow it.
    console.log('no answer: sending it again');
    await sleep(20);
  }
}

const autosave = () =>
  saveIfChanged(note, send).catch((error) => console.log(`not saved: ${error.message}`));

for (let edit = 1; edit <= 30; edit++) {
  note.title = `Draft ${edit}`;
  note.paragraphs.splice(edit % 4, 0, { text: `Paragraph ${edit}` });
  if (edit % 5 === 0) note.paragraphs.reverse().pop();
  note.tags.add(`tag ${edit % 3}`);
  // Not awaited: saves queue up, and each sends what is unsaved when its turn comes.
  void autosave();
  await sleep(10);
}
for (let attempt = 0; attempt < 5 && isChanged(note); attempt++) await autosave();

const stored = await (await fetch(server.url)).json();
server.stop();
deepStrictEqual(stored, toJson(note));
console.log(`both sides hold "${stored.title}" with ${stored.paragraphs.length} paragraphs`);
