import { inspect } from 'node:util';
import { changes, formatChanges, redact, snapshot } from 'changecheck';
import { expect, test } from 'vitest';
import { Box, Point } from '../support/fixtures.js';

const HIDDEN = '[redacted]';

function changesOf(target, edit, options) {
  edit(snapshot(target, options));
  return changes(target);
}

test('a value at or under a pattern is hidden, and its change stays in the list', () => {
  const list = changesOf(
    { password: 'a', card: { number: '1', old: 'x' }, name: 'a', pins: [1, 2] },
    (user) => {
      Object.assign(user, { password: 'password', card: { number: '2' }, name: 'b', pins: [2, 1] });
    },
  );
  expect(redact(list, ['password', 'card', 'pins'])).toStrictEqual([
    { type: 'replace', path: ['password'], value: HIDDEN, oldValue: HIDDEN },
    { type: 'remove', path: ['card', 'old'], oldValue: HIDDEN },
    { type: 'replace', path: ['card', 'number'], value: HIDDEN, oldValue: HIDDEN },
    { type: 'replace', path: ['name'], value: 'b', oldValue: 'a' },
    list.at(-1),
  ]);
});

class Vault {
  #password;

  constructor(password) {
    this.#password = password;
  }

  toJSON() {
    return { password: this.#password };
  }
}

class LabelledVault extends Vault {
  label = 'main';
}

const cycle = (fields) => Object.assign(fields, { self: fields });

test.each([
  ['a plain object', (password) => ({ password })],
  ['a checker', (password) => new Box({ password })],
  ['an instance', (password) => Object.assign(new Point(1), { password })],
  ['an array in a Map', (password) => new Map([['key', [{ password }]]])],
  ['a Map', (password) => new Map([['password', password]])],
  ['a Set', (password) => new Set([{ password }])],
  ['a cycle', (password) => cycle({ password })],
  ['what toJSON gives', (password) => new Vault(password)],
  ['what toJSON gives beside the fields', (password) => new LabelledVault(password)],
  ['an own toJSON', (password) => ({ n: 1, toJSON: () => ({ password }) })],
])('a secret inside %s that is added, removed or replaced whole is hidden', (_, make) => {
  const target = { removed: make('hunter2'), replaced: 1 };
  const list = changesOf(target, () => {
    delete target.removed;
    Object.assign(target, { replaced: make('hunter2'), added: make('hunter2') });
  });
  const before = inspect([list, target], { depth: 9 });
  const redacted = redact(list, ['**.password']);
  const values = redacted.map((change) => change.value ?? change.oldValue);
  const printed = [
    inspect(redacted, { depth: 9 }),
    formatChanges(redacted),
    inspect(values.map((value) => value.toJSON?.())),
  ];
  expect([redacted.length, printed.join().includes('hunter2')]).toEqual([3, false]);
  expect(inspect([list, target], { depth: 9 })).toBe(before);
});

test('an ignored field of an added object is hidden, and all else in it stays as it is', () => {
  const user = { name: 'Ada', since: new Date(0), at: new Point(1), password: 'a' };
  const list = changesOf({ users: [] }, ({ users }) => users.push(user), {
    ignore: ['**.password'],
  });
  expect(redact(list, ['users.*.password'])[0].value).toStrictEqual({ ...user, password: HIDDEN });
  expect(redact(list, ['password'])[0].value).toBe(user);
});

test('a copy does not show a field that toJSON leaves out', () => {
  class User extends Box {
    toJSON() {
      return { token: this.token };
    }
  }
  const list = changes({ user: new User({ token: 'a', passwordHash: 'b' }) });
  expect(redact(list, ['**.token'])[0].value).toStrictEqual({ user: { token: HIDDEN } });
});

test('a shared object is hidden only at the places that a pattern names', () => {
  const shared = { pin: 1 };
  expect(redact(changes({ a: shared, b: shared }), ['a.pin'])[0].value).toEqual({
    a: { pin: HIDDEN },
    b: shared,
  });
});

test.each(['tokens', 'tokens.*'])(
  "a Set's member is hidden in its path too, under %s",
  (pattern) => {
    const list = changesOf({ tokens: new Set() }, ({ tokens }) =>
      tokens.add('secret').add({ n: 'secret' }),
    );
    expect(redact(list, [pattern]).map(({ path }) => path)).toEqual([
      ['tokens', HIDDEN],
      ['tokens', HIDDEN],
    ]);
  },
);

test.each([
  [[undefined, []], 'changes must be an array'],
  [[[], 'password'], 'patterns must be an array'],
  [[[], ['']], 'an entry of patterns'],
  [[[5], []], 'an entry of changes'],
])('%j is a TypeError', (args, message) => {
  expect(() => redact(...args)).toThrow(message);
});
