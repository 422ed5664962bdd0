import { inspect } from 'node:util';
import { changes, formatChanges, redact, snapshot, toJson } from 'changecheck';
import fc from 'fast-check';
import { observable } from 'mobx';
import { expect, test } from 'vitest';
import { Box, Linked, Point } from '../support/fixtures.js';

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

const printed = (list) => `${formatChanges(list)}\n${JSON.stringify(list)}`;

test.each([[482913], [482913n], [NaN], [true], [Symbol('482913')]])(
  'so is the member %s',
  (member) => {
    const list = changesOf({ codes: new Set() }, ({ codes }) => codes.add(member));
    expect(redact(list, ['codes'])).toEqual([
      { type: 'add', path: ['codes', HIDDEN], value: HIDDEN },
    ]);
  },
);

test('the path that a move comes from is hidden as well', () => {
  const user = { password: 'hunter2', roles: [1, 2] };
  const [move] = redact(
    changesOf({ users: new Set([user]) }, () => user.roles.reverse()),
    ['**.password'],
  );
  expect([move.path[1].password, move.from[1].password]).toEqual([HIDDEN, HIDDEN]);
});

class Credentials {
  constructor(password, apiKey) {
    Object.assign(this, { password, apiKey });
  }
}

class MaskedInJson extends Credentials {
  toJSON() {
    return '(credentials)';
  }
}

class MaskedInText extends Credentials {
  toString() {
    return '(credentials)';
  }
}

test('an instance that masks itself prints as before', () => {
  const [json, text] = [MaskedInJson, MaskedInText].map((Class) =>
    changes([new Class('hunter2', 'key')]),
  );
  expect(printed(redact(json, ['**.password']))).toBe(printed(json));
  expect(formatChanges(redact(text, ['**.password']))).toBe(formatChanges(text));
  expect(inspect(redact([...json, ...text], ['**.password']), { depth: 9 })).not.toContain(
    'hunter2',
  );
});

test("a URL's password and a query's token are hidden, and the rest is kept", () => {
  const target = {
    db: new URL('postgres://ada:hunter2@example.com/shop?token=a&page=2'),
    query: new URLSearchParams('token=a&token=b&page=2'),
  };
  const { db, query } = redact(changes(target), ['**.password', '**.token'])[0].value;
  expect([`${db}`, `${query}`].map(decodeURIComponent)).toEqual([
    'postgres://ada:[redacted]@example.com/shop?token=[redacted]&page=2',
    'token=[redacted]&page=2',
  ]);
  expect(target.db.password).toBe('hunter2');
});

const withMethods = (fields, methods) =>
  Object.assign(Object.create(Object.assign(Object.create(Point.prototype), methods)), fields);

/** Each puts a secret at a place that `**.password` matches, beside a text that it may or may not show. */
const HIDING_PLACES = [
  (password, other) => ({ password, other }),
  (password, other) => ({ password: { hash: [password] }, other }),
  (password, other) => new Box({ password, other }),
  (password, other) => ({ other, password: new Set([password]) }),
  (password, other) => new Map(Object.entries({ password, other })),
  (password, other) => observable(new Map(Object.entries({ password, other }))),
  (password, other) => new Map([[{ password }, other]]),
  (password, other) => Object.assign([other], { password }),
  (password, other) => Object.assign(new Date(0), { password, other }),
  (password, other) => Object.assign(new Error('failed'), { password, other }),
  (password, other) => Object.assign(new Error(`refused ${password}`), { password, other }),
  (password, other) => Object.assign(() => {}, { password, other }),
  (password, other) => new URL(`https://ada:${encodeURIComponent(password)}@example.com/${other}`),
  (password, other) => new URL(`https://example.com/?password=${password}&q=${other}`),
  (password, other) => new URL(`https://example.com/#password=${password}&q=${other}`),
  (password, other) => new URLSearchParams({ password, other }),
  (password) => new Vault(password),
  (password, other) => new MaskedInJson(password, other),
  (password, other) => new MaskedInText(password, other),
  (password, other) =>
    withMethods(
      { password, other },
      { toString: () => `ada:${password}`, toJSON: () => undefined },
    ),
  (password, other) => withMethods({ password, other }, { toJSON: () => `ada:${password}` }),
  (password, other) =>
    withMethods({ password, other }, { toJSON: () => ({ renamed: [password] }) }),
  (password, other) => withMethods({ password, other }, { toJSON: () => new Date(0) }),
  (password, other) => withMethods({ password, other }, { toJSON: () => ({ password }) }),
];

/** Each holds a value beside a text. */
const HOLDERS = [
  (inner, other) => ({ inner, other }),
  (inner, other) => [inner, other],
  (inner, other) => new Set([inner, other]),
  (inner, other) => new Map(Object.entries({ inner, other })),
  (inner, other) => new Box({ inner, other }),
  (inner, other) => Object.assign(new Point(other), { inner }),
  (inner, other) => withMethods({ inner, other }, { toJSON: () => ({ inner }) }),
  (inner, other) => withMethods({ inner, other }, { toJSON: () => 'masked' }),
  (inner, other) => withMethods({ inner, other }, { toString: () => 'masked', toJSON: () => null }),
];

const EDITS = [
  (value) => changes({ value }),
  (value) => changesOf({}, (target) => (target.value = value)),
  (value) => changesOf({ value }, (target) => delete target.value),
  (value) => changesOf({ value }, (target) => delete target.value, { deep: true }),
  (value) => changesOf({ set: new Set() }, ({ set }) => set.add(value)),
  (value) =>
    changesOf({ set: new Set([{ value, list: [1, 2] }]) }, ({ set }) => [...set][0].list.reverse()),
];

test('a planted secret never shows, and neither does any other text that the input hid', () => {
  const secrets = fc.constantFrom('SECRET', 482913, 'SECRET /é"');
  const holders = fc.array(fc.constantFrom(...HOLDERS), { maxLength: 3 });
  const [places, edits] = [HIDING_PLACES, EDITS].map((list) => fc.constantFrom(...list));
  const planted = (text) => new Set(text.match(/SECRET|482913|other\d/g));
  let leaks = 0;
  const property = fc.property(secrets, places, holders, edits, (secret, hide, wraps, edit) => {
    const place = hide(secret, 'other0');
    const list = edit(
      wraps.reduce((inner, wrap, depth) => wrap(inner, `other${depth + 1}`), place),
    );
    const shownBefore = planted(printed(list));
    if (shownBefore.delete('SECRET') || shownBefore.delete('482913')) leaks++;
    const redacted = redact(list, ['**.password']);
    const isNew = (text) => !shownBefore.has(text);
    expect([...planted(JSON.stringify(redacted))].filter(isNew)).toEqual([]);

    // A long line is cut for width, and the cut moves once the secret has gone. What that uncovers
    // was not hidden, if its own object prints it.
    const isCut = formatChanges(list).endsWith('…');
    const layers = [hide(0, 'other0'), ...wraps.map((wrap, depth) => wrap(0, `other${depth + 1}`))];
    const behindCut = planted(
      isCut
        ? layers.map((layer) => formatChanges([{ type: 'add', path: [], value: layer }])).join()
        : '',
    );
    expect(
      [...planted(formatChanges(redacted))].filter((text) => isNew(text) && !behindCut.has(text)),
    ).toEqual([]);
  });
  fc.assert(property, {
    seed: Number(process.env.SEED ?? 612),
    numRuns: 10 * Number(process.env.RUNS ?? 500),
  });
  expect(leaks).toBeGreaterThan(100);
});

test('a link stays a link, though a secret is hidden in its entity', () => {
  const user = new Linked({ id: 7, password: 'analytical' });
  const team = new Linked({ id: 1, owner: null });
  user.team = team;
  const list = changesOf(team, () => (team.owner = user));
  const redacted = redact(list, ['**.password']);
  expect([toJson(redacted), toJson(list)[0].value]).toEqual([toJson(list), 7]);
  expect(formatChanges(redacted) + inspect(redacted, { depth: 9 })).not.toContain('analytical');
  expect(toJson(redact(list, ['**.id']))[0].value).toBe(HIDDEN);
});
