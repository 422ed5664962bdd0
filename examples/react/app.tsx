import { StrictMode, useEffect, useState } from 'react';
import { createRoot } from 'react-dom/client';
import { autosave, createDraft, type Draft, type DraftState, unsavedIds } from './draft.ts';
import { type Phone, type Profile, profiles, server, store } from './server.ts';
import { useDraft } from './use-draft.ts';

const FIELDS = { name: 'Name', email: 'Email', about: 'About' };
const BLANK = { name: '', email: '', about: '', phones: [] };

type Props = { draft: Draft<Profile> };

function openDraft(value: Profile): Draft<Profile> {
  const draft = createDraft({ value }, server, { matchBy: [{ path: 'value.phones', key: 'id' }] });
  autosave(draft, 800);
  return draft;
}

function statusOf({ isSaved, conflicts, error }: DraftState<Profile>): string {
  if (conflicts.length > 0) return 'Conflicts to settle';
  if (isSaved) return 'All saved';
  return error ? `Not saved: ${(error as Error).message}` : 'Unsaved changes';
}

/** The page shows a failure from the draft's state. */
const showFailureOnly = () => {};

function Phones({ draft }: Props) {
  const state = useDraft(draft);
  const unsaved = unsavedIds(state, 'phones');
  const edit = (update: (phones: Phone[]) => Phone[]) =>
    draft.edit((profile) => ({ ...profile, phones: update(profile.phones) }));
  const type = (id: string, number: string) =>
    edit((phones) => phones.map((phone) => (phone.id === id ? { ...phone, number } : phone)));
  const remove = (id: string) => edit((phones) => phones.filter((phone) => phone.id !== id));
  // With a key made here, a row is the same row in every copy, reply and retry.
  const add = () => edit((phones) => [...phones, { id: crypto.randomUUID(), number: '' }]);

  return (
    <div>
      {state.value.phones.map(({ id, number }, index) => (
        <p key={id}>
          <label>
            <span>Phone {unsaved.has(id) && <mark>unsaved</mark>}</span>
            <input
              name={`phone${index}`}
              value={number}
              onChange={({ target }) => type(id, target.value)}
            />
          </label>
          <button type="button" onClick={() => remove(id)}>
            Remove
          </button>
        </p>
      ))}
      <p>
        <button type="button" onClick={add}>
          Add a phone
        </button>
      </p>
    </div>
  );
}

function Conflicts({ draft }: Props) {
  const show = (value: unknown) => JSON.stringify(value) ?? 'removed';
  return (
    <ul id="conflicts">
      {useDraft(draft).conflicts.map((conflict, index) => (
        <li key={index}>
          {conflict.path.slice(1).join('.')}: yours is {show(conflict.value)}, and theirs is{' '}
          {show(conflict.storedValue)}{' '}
          <button type="button" onClick={() => draft.settle(conflict, 'mine')}>
            Keep mine
          </button>{' '}
          <button type="button" onClick={() => draft.settle(conflict, 'theirs')}>
            Take theirs
          </button>
        </li>
      ))}
    </ul>
  );
}

function ProfileForm({ draft }: Props) {
  const state = useDraft(draft);
  const { value, unsaved } = state;

  // Once the form is left, there is no more typing to wait for.
  useEffect(() => () => void draft.save().catch(showFailureOnly), [draft]);

  function editElsewhere() {
    store(value.id, { email: `ada${value.version}@example.org` });
    draft.refetch().catch(showFailureOnly);
  }

  return (
    <form>
      {Object.entries(FIELDS).map(([name, label]) => (
        <label key={name}>
          <span>
            {label} {unsaved.includes(name) && <mark>unsaved</mark>}
          </span>
          <input
            name={name}
            value={value[name as keyof typeof FIELDS]}
            onChange={({ target }) =>
              draft.edit((profile) => ({ ...profile, [name]: target.value }))
            }
          />
        </label>
      ))}
      <Phones draft={draft} />
      <Conflicts draft={draft} />
      <button type="button" disabled={unsaved.length === 0} onClick={draft.discard}>
        Discard
      </button>{' '}
      <button type="button" disabled={!value.id} onClick={editElsewhere}>
        Edit elsewhere, and refetch
      </button>
      <p id="status" role="status">
        {statusOf(state)}
      </p>
    </form>
  );
}

function Tab({ draft, onClick }: Props & { onClick(): void }) {
  const state = useDraft(draft);
  return (
    <button onClick={onClick}>
      {state.value.name || 'Unnamed'} ({statusOf(state)})
    </button>
  );
}

function App() {
  // They are kept above the forms, so that leaving one loses nothing.
  const [drafts, setDrafts] = useState(() => [openDraft(profiles.get(1)!)]);
  const [shown, show] = useState(drafts[0]);

  useEffect(() => {
    const warn = (event: Event) => {
      if (drafts.some((draft) => !draft.getState().isSaved)) event.preventDefault();
    };
    addEventListener('beforeunload', warn);
    return () => removeEventListener('beforeunload', warn);
  }, [drafts]);

  function addProfile() {
    const draft = openDraft(BLANK);
    setDrafts([...drafts, draft]);
    show(draft);
  }

  return (
    <>
      <nav>
        {drafts.map((draft, index) => (
          <Tab key={index} draft={draft} onClick={() => show(draft)} />
        ))}{' '}
        <button onClick={addProfile}>New profile</button>
      </nav>
      <ProfileForm draft={shown} />
    </>
  );
}

createRoot(document.querySelector('#app')!).render(
  <StrictMode>
    <App />
  </StrictMode>,
);
