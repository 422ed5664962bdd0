import {
  changes,
  formatChanges,
  isChanged,
  rebase,
  revert,
  saveIfChanged,
  snapshot,
} from 'changecheck';

const profile = snapshot({ name: 'Ada Lovelace', email: 'ada@example.com', about: '' });
const stored = { ...profile };
const form = document.querySelector('form');
const element = (id) => document.getElementById(id);
let isSaving = false;
let theirEdits = 0;

/** The conflicts that are not settled yet, by field. */
const conflicts = new Map();

// Everything is shown through `value` and `textContent`, so typed text stays text.
function render() {
  for (const [name, value] of Object.entries(profile)) {
    const field = form.elements.namedItem(name);
    if (field.value !== value) field.value = value;
    field.closest('label').querySelector('mark').hidden = !isChanged(profile, name);
  }
  for (const name of conflicts.keys()) if (!isChanged(profile, name)) conflicts.delete(name);
  element('conflicts').replaceChildren(...[...conflicts].map(renderConflict));
  element('changes').textContent = formatChanges(changes(profile)) || 'None';
  element('stored').textContent = JSON.stringify(stored, null, 2);
  element('status').textContent = isSaving ? 'Saving…' : isChanged(profile) ? '' : 'All saved';
  element('save').disabled = isSaving || !isChanged(profile);
  element('revert').disabled = !isChanged(profile);
  // A rebase has to wait until the write has ended.
  element('other').disabled = isSaving;
}

function renderConflict([name, { storedValue, takeStored }]) {
  const item = element('conflict').content.cloneNode(true);
  item.querySelector('.field').textContent = name;
  item.querySelector('.yours').textContent = profile[name];
  item.querySelector('.theirs').textContent = storedValue;
  item.querySelector('.take').addEventListener('click', () => {
    takeStored();
    render();
  });
  item.querySelector('.keep').addEventListener('click', () => {
    conflicts.delete(name);
    render();
  });
  return item;
}

async function slowWrite({ fields }) {
  await new Promise((resolve) => setTimeout(resolve, 1500));
  Object.assign(stored, fields);
}

form.addEventListener('input', ({ target }) => {
  profile[target.name] = target.value;
  render();
});

form.addEventListener('submit', async (event) => {
  event.preventDefault();
  isSaving = true;
  render();
  await saveIfChanged(profile, slowWrite);
  isSaving = false;
  render();
});

element('other').addEventListener('click', () => {
  theirEdits++;
  stored.email = `ada${theirEdits}@example.org`;
  stored.about = `Mathematician, revision ${theirEdits}`;
  for (const conflict of rebase(profile, stored)) conflicts.set(conflict.path[0], conflict);
  render();
});

element('revert').addEventListener('click', () => {
  revert(profile);
  render();
});

render();
