// Stands for your API. It checks versions and idempotency keys, takes a second to answer, and shows what it holds on the page.
import { Refusal, type Server, VersionConflict } from './draft.ts';

export interface Phone {
  id: string;
  number: string;
}

export interface Profile {
  id?: number;
  version?: number;
  name: string;
  email: string;
  about: string;
  phones: Phone[];
}

export const profiles = new Map<number, Profile>([
  [1, { id: 1, version: 1, name: 'Ada Lovelace', email: 'ada@example.org', about: '', phones: [] }],
]);

const delay = () => new Promise((resolve) => setTimeout(resolve, 500));

/** Stores some fields of a profile, or a new profile if there is no id. */
export function store(id = profiles.size + 1, fields: Partial<Profile>): Profile {
  const old = profiles.get(id);
  const profile = { ...old, ...fields, id, version: (old?.version ?? 0) + 1 } as Profile;
  profiles.set(id, profile);
  document.querySelector('#stored')!.textContent = JSON.stringify(profile, null, 2);
  return profile;
}

async function overTheNetwork(answer: () => Profile): Promise<Profile> {
  await delay();
  if (!navigator.onLine) throw new Error('offline');
  const profile = structuredClone(answer());
  await delay();
  if (!navigator.onLine) throw new Error('the reply was lost');
  return profile;
}

function write(profile: Profile, patch: Partial<Profile>): Profile {
  if (profile.email && !profile.email.includes('@')) throw new Refusal('the email has no @');
  if (!profile.id) return store(undefined, profile);
  if (profile.version === profiles.get(profile.id)!.version) return store(profile.id, patch);
  throw new VersionConflict('it was edited elsewhere');
}

/** A real server stores each reply under its key in the same transaction as the write. */
const replies = new Map<string, Profile>();

export const server: Server<Profile> = {
  read: ({ id }) => overTheNetwork(() => profiles.get(id!)!),
  write: (profile, patch, key) =>
    overTheNetwork(() => {
      if (!replies.has(key)) replies.set(key, write(profile, patch as Partial<Profile>));
      return replies.get(key)!;
    }),
};
