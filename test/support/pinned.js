// What the package tests install, so that a run does not change with the registry.

/** Their own dependencies are taken as they were on this day. Move it when you raise a version. */
export const AS_OF = '2026-12-21';

const VERSIONS = [
  '@firebase/app@0.16.8',
  '@firebase/firestore@4.21.0',
  '@mikro-orm/core@6.6.17',
  '@mikro-orm/postgresql@6.6.17',
  '@types/jest@29.5.14',
  '@types/jest@30.0.0',
  '@types/node@20.19.43',
  'bun@1.5.0',
  'deno@2.9.6',
  'immutable@5.2.1',
  'jest@29.7.0',
  'jest@30.5.2',
  'knex@3.3.0',
  'mongoose@9.13.6',
  'objection@3.1.5',
  'pg@8.23.1',
  'sequelize@6.37.8',
  'ts-jest@29.4.15',
  'typeorm@0.3.31',
  'typescript@5.9.3',
  'vite@5.4.21',
  'vitest@2.1.9',
  'vitest@3.2.7',
];

/** The exact version for a name, or for a name with the start of a version. A local source stays as it is. */
export function pinned(wanted) {
  if (/^\/|file:/.test(wanted)) return wanted;
  const found = VERSIONS.find((exact) =>
    [`${wanted}@`, `${wanted}.`].some((start) => `${exact}.`.startsWith(start)),
  );
  if (!found) throw new Error(`${wanted} is not pinned. Add it to test/support/pinned.js`);
  return found;
}
