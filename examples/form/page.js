import { changes, formatChanges, isChanged, revert, saveIfChanged, snapshot } from 'changecheck';

const profile = snapshot({ name: 'Ada Lovelace', email: 'ada@example.com', about: '' });
const stored = { ...profile };
const form = document.querySelector('form');
const element = (id) => document.getElementById(id);
let isSaving = false;

// Everything is shown through `value` and `textContent`, so typed text stays text.
function render() {
  for (const [name, value] of Object.entries(profile)) {
    const field = form.elements.namedItem(name);
    if (field.value !== value) field.value = value;
    field.closest('label').querySelector('mark').hidden = !isChanged(profile, name);
  }
  element('changes').textContent = formatChanges(changes(profile)) || 'None';
  element('stored').textContent = JSON.stringify(stored, null, 2);
  element('status').textContent = isSaving ? 'Saving…' : isChanged(profile) ? '' : 'All saved';
  element('save').disabled = isSaving || !isChanged(profile);
  element('revert').disabled = !isChanged(profile);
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

element('revert').addEventListener('click', () => {
  revert(profile);
  render();
});

render();
