import { StrictMode, useEffect, useState } from 'react';
import { createRoot } from 'react-dom/client';
import { type Profile, profiles, server, store } from './server.ts';
import { useDraft } from './use-draft.ts';

const FIELDS = { name: 'Name', email: 'Email', about: 'About' };
const BLANK = { name: '', email: '', about: '' };

function ProfileForm({ loaded }: { loaded: Profile }) {
  const [state, draft] = useDraft(loaded, server);
  const { value, unsaved, error } = state;

  // It saves after a pause in the typing, and tries again after a failure.
  useEffect(() => {
    const timer = state.unsaved.length > 0 ? setTimeout(draft.save, 800) : undefined;
    return () => clearTimeout(timer);
  }, [state, draft]);

  // Leaving the form must not drop what the timer was waiting to save.
  useEffect(() => () => void draft.save(), [draft]);

  function editElsewhere() {
    store(value.id, { email: `ada${value.version}@example.org` });
    draft.refetch();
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
      <button type="button" disabled={unsaved.length === 0} onClick={draft.discard}>
        Discard
      </button>{' '}
      <button type="button" disabled={!value.id} onClick={editElsewhere}>
        Edit elsewhere, and refetch
      </button>
      <p id="status" role="status">
        {unsaved.length === 0
          ? 'All saved'
          : error
            ? `Not saved: ${(error as Error).message}`
            : 'Unsaved changes'}
      </p>
    </form>
  );
}

function App() {
  const [newCount, setNewCount] = useState(0);
  return (
    <>
      {/* Another record is another draft, so it gets another key. */}
      <ProfileForm key={newCount} loaded={newCount > 0 ? BLANK : profiles.get(1)!} />
      <button onClick={() => setNewCount(newCount + 1)}>New profile</button>
    </>
  );
}

createRoot(document.querySelector('#app')!).render(
  <StrictMode>
    <App />
  </StrictMode>,
);
