// A class with getters and setters loses nothing, whichever call writes to it.
import {
  blindSpots,
  changedFields,
  changes,
  isChanged,
  markChanged,
  rebase,
  revert,
  saveIfChanged,
  snapshot,
  withChangeChecker,
} from 'changecheck';
import protobuf from 'protobufjs';
import { describe, expect, test } from 'vitest';
import { reactive } from 'vue';
import { ACCESSOR_KINDS, makerOf } from '../support/accessors.js';
import { Account, Box, pathsOf, refusal, thrownBy } from '../support/fixtures.js';
import { failAfter, MERGES, reply } from '../support/merges.js';
import { saveOf } from '../support/writer.js';

const Contact = protobuf
  .parse(
    'syntax = "proto3"; message Contact { int32 id = 1; oneof way { string email = 2; string phone = 3; } }',
  )
  .root.lookupType('Contact');
const contactWith = (fields) => Contact.decode(Contact.encode(fields).finish());
const sent = (contact) => ({ ...contactWith(contact) });

const KINDS = {
  ...ACCESSOR_KINDS,
  'a backing field that is copied': {
    includes: false,
    classOf: () =>
      class extends ACCESSOR_KINDS['a backing field'].classOf(['status']) {
        get prefs() {
          return structuredClone(this._prefs);
        }
        set prefs(prefs) {
          this._prefs = structuredClone(prefs);
        }
      },
  },
};

describe.each(Object.entries(KINDS))('%s', (name, kind) => {
  const make = makerOf(kind, ['status', 'prefs']);
  const PREFS = Object.freeze({ theme: 'light', size: 1 });
  const open = () => snapshot(make({ status: 'open', prefs: { ...PREFS } }));
  const setPrefs = (task, prefs) => (task.prefs = { ...task.prefs, ...prefs });

  describe.each(MERGES)('in %s', (_, merge) => {
    test('keeps an edit that the store lacks, and removes nothing', async () => {
      const task = open();
      await merge(task, { status: 'open' }, () => (task.status = 'done'));
      const { fields, removedFields } = await saveOf(task);
      expect([task.status, removedFields, 'status' in fields]).toEqual(['done', [], kind.includes]);
    });

    test("takes the store's edit, which counts as stored", async () => {
      const task = open();
      await merge(task, { status: 'closed', prefs: { theme: 'dark', size: 1 } });
      expect([task.status, task.prefs.theme, changes(task)]).toEqual(['closed', 'dark', []]);
    });

    test('reads clean if both made the same edit', async () => {
      const task = open();
      await merge(task, { status: 'done' }, () => (task.status = 'done'));
      expect(changes(task)).toEqual([]);
    });

    test("keeps its side of a clash, against the store's value", async () => {
      const task = open();
      await merge(task, { status: 'closed' }, () => (task.status = 'done'));
      expect(task.status).toBe('done');
      task.status = 'open';
      expect(isChanged(task)).toBe(true);
      revert(task);
      expect([task.status, isChanged(task)]).toEqual(['closed', false]);
    });

    test('merges an object key by key', async () => {
      const task = open();
      await merge(task, { prefs: { theme: 'dark', size: 1 } }, () => setPrefs(task, { size: 2 }));
      expect([task.prefs, isChanged(task)]).toEqual([{ theme: 'dark', size: 2 }, true]);
      setPrefs(task, { size: 1 });
      expect(changes(task)).toEqual([]);
    });
  });

  test('has conflicts, which takeStored settles', () => {
    const task = open();
    task.status = 'done';
    setPrefs(task, { theme: 'blue' });
    const conflicts = rebase(task, { status: 'closed', prefs: { theme: 'dark', size: 2 } });
    expect(conflicts).toMatchObject([
      { path: ['status'], oldValue: 'open', value: 'done', storedValue: 'closed' },
      { path: ['prefs', 'theme'], oldValue: 'light', value: 'blue', storedValue: 'dark' },
    ]);
    for (const { takeStored } of conflicts) takeStored();
    expect([task.status, task.prefs, changes(task)]).toEqual([
      'closed',
      { theme: 'dark', size: 2 },
      [],
    ]);
  });

  test('takes the stored side of a list of checkers', () => {
    const task = snapshot(
      makerOf(ACCESSOR_KINDS[name] ?? ACCESSOR_KINDS['a backing field'], ['lines'])({
        lines: [new Box({ n: 1 })],
      }),
    );
    task.lines[0].n = 2;
    for (const { takeStored } of rebase(task, { lines: [{ n: 1 }, { n: 5 }] })) takeStored();
    expect([task.lines.map(({ n }) => n), changes(task)]).toEqual([[1, 5], []]);
  });

  test.runIf(kind.includes)('reverts one place inside an object', () => {
    const task = open();
    setPrefs(task, { theme: 'dark', size: 2 });
    revert(task, 'prefs.theme');
    expect(task.prefs).toEqual({ theme: 'light', size: 2 });
  });

  test('is rolled back, and keeps what was typed since', async () => {
    const task = open();
    await failAfter(async (tx) => {
      await reply(task, { status: 'closed', prefs: { theme: 'dark', size: 1 } }, undefined, tx);
      setPrefs(task, { size: 2 });
    });
    expect([task.status, task.prefs]).toEqual(['open', { theme: 'light', size: 2 }]);
  });

  test('can be deleted from a list without a conflict', () => {
    const matchBy = [{ path: 'tasks', key: 'id' }];
    const list = snapshot({ tasks: [make({ id: 1, status: 'open' })] }, { matchBy });
    list.tasks.pop();
    expect(rebase(list, { tasks: [{ id: 1, status: 'open' }] })).toEqual([]);
  });
});

describe.each([
  ['a backing field', undefined],
  ['include', { include: ['name'] }],
])('what a setter alters, with %s', (_, options) => {
  class Page extends Box {
    get name() {
      return this._name;
    }

    set name(name) {
      Object.assign(this, { _name: name, slug: name.toLowerCase(), approval: null });
      this.log.push(name);
    }
  }
  const open = () => snapshot(new Page({ log: [], name: 'Old', approval: 'yes' }), options);

  describe.each(MERGES)('in %s', (_, merge) => {
    test('counts as stored', async () => {
      const page = open();
      await merge(page, { name: 'New' });
      expect([page.slug, page.approval, page.log, changes(page)]).toEqual([
        'new',
        null,
        ['Old', 'New'],
        [],
      ]);
    });

    test("gives way to the user's edit", async () => {
      const page = open();
      await merge(page, { name: 'New' }, () => (page.slug = 'mine'));
      expect([page.name, changedFields(page)]).toEqual(['New', { slug: 'mine' }]);
    });

    test('gives way to a value that the store names, but for the backing field', async () => {
      const page = open();
      await merge(page, { approval: 'yes', _name: 'Old', name: 'New' });
      expect([page.name, page.approval, changes(page)]).toEqual(['New', 'yes', []]);
    });
  });

  const GOING_BACK = [
    ['takeStored', (page) => rebase(page, { name: 'Theirs' })[0].takeStored(), 'theirs'],
    ...(options ? [['revert', (page) => revert(page, 'name'), 'old']] : []),
  ];

  test.each(GOING_BACK)(
    "in %s follows the value, and spares the user's edit",
    (_, goBack, slug) => {
      const page = Object.assign(open(), { name: 'Mine', approval: 'typed' });
      goBack(page);
      expect([page.slug, page.approval]).toEqual([slug, 'typed']);
    },
  );

  test('goes back in a revert of all', () => {
    const page = Object.assign(open(), { name: 'Mine' });
    revert(page);
    expect({ ...page }).toEqual({ ...open() });
  });

  test('goes back in a rollback, unless it was edited since', async () => {
    const page = open();
    await failAfter(
      async (tx) => (await reply(page, { name: 'New' }, undefined, tx), (page.slug = 'mine')),
    );
    expect([page.name, page.slug, page.approval]).toEqual(['Old', 'mine', 'yes']);
  });

  test('goes back if the rebase is refused', () => {
    const page = open();
    const target = snapshot({
      get fixed() {
        return 1;
      },
      page,
    });
    expect(() => rebase(target, { fixed: 2, page: { name: 'New' } })).toThrow('fixed');
    expect({ ...page }).toEqual({ ...open() });
  });
});

describe.each(MERGES)('in %s', (_, merge) => {
  test.each([
    ['in place', (row, name, value) => (row.data[name] = value)],
    ['by a copy', (row, name, value) => (row.data = { ...row.data, [name]: value })],
  ])('accessors may share one object, which they edit %s', async (_, put) => {
    class Row extends Box {}
    for (const name of ['a', 'b', 'c']) {
      Object.defineProperty(Row.prototype, name, {
        get() {
          return this.data[name];
        },
        set(value) {
          put(this, name, value);
        },
      });
    }
    const row = snapshot(new Row({ data: { a: 0, b: 0, c: 0 } }));
    await merge(row, { a: 1, b: 1, c: 1 }, () => (row.b = 2));
    expect(row.data).toEqual({ a: 1, b: 2, c: 1 });
    expect(changes(row)).toEqual([{ type: 'replace', path: ['data', 'b'], oldValue: 1, value: 2 }]);
  });

  test('one setter does not cost another accessor its stored value', async () => {
    class Place extends ACCESSOR_KINDS['a backing field'].classOf(['city']) {
      get country() {
        return this._country;
      }
      set country(country) {
        Object.assign(this, { _country: country, _city: '' });
      }
    }
    const place = snapshot(Object.assign(new Place(), { country: 'UK', city: 'York' }));
    await merge(place, { city: 'York', country: 'US' });
    expect([place.city, place.country, changes(place)]).toEqual(['York', 'US', []]);
  });

  test('an edit of a backing field that was undefined stays', async () => {
    const task = snapshot(makerOf(ACCESSOR_KINDS['a backing field'], ['note'])({}));
    await merge(task, { note: null }, () => (task.note = 'typed'));
    expect(changedFields(task)).toEqual({ _note: 'typed' });
  });

  class Hidden extends Box {
    #status = 'open';
    get status() {
      return this.#status;
    }
    set status(status) {
      this.#status = status;
      markChanged(this);
    }
  }

  test("private state outside include takes the store's value, and its setter's mark counts as stored", async () => {
    const task = snapshot(new Hidden());
    await merge(task, { status: 'closed' });
    expect([task.status, isChanged(task)]).toEqual(['closed', false]);
  });

  test('such state stays if the target is marked', async () => {
    const task = snapshot(new Hidden());
    const conflicts = await merge(task, { status: 'closed' }, () => (task.status = 'done'));
    expect([task.status, isChanged(task)]).toEqual(['done', true]);
    if (merge === reply) return;
    expect(conflicts).toMatchObject([{ path: ['status'], value: 'done', storedValue: 'closed' }]);
    conflicts[0].takeStored();
    expect(task.status).toBe('closed');
  });

  test.each([[{ full: 'Grace H', first: 'Grace' }], [{ first: 'Grace', full: 'Grace H' }]])(
    'a getter without a setter comes last: %j',
    async (values) => {
      class User extends Box {
        get full() {
          return `${this.first} H`;
        }
      }
      const user = snapshot(new User({ first: 'Ada' }));
      await merge(user, values);
      expect([user.full, isChanged(user)]).toEqual(['Grace H', false]);
    },
  );

  test("a message's inherited default counts as named", async () => {
    const User = protobuf
      .parse('syntax = "proto3"; message User { bool admin = 1; string name = 2; }')
      .root.lookupType('User');
    const received = (fields) => User.decode(User.encode(fields).finish());
    const user = snapshot(received({ admin: true, name: 'Ada' }));
    await merge(user, received({ name: 'Ada' }));
    expect([user.admin, isChanged(user)]).toEqual([false, false]);
  });

  test.each(['555', ''])(
    'a oneof that the store has switched loses its phone %j',
    async (phone) => {
      const contact = snapshot(contactWith({ phone }));
      await merge(contact, contactWith({ email: 'ada@example.org' }));
      expect([sent(contact), isChanged(contact)]).toEqual([{ email: 'ada@example.org' }, false]);
    },
  );

  test('an included name keeps its value, although it is inherited and enumerable', async () => {
    class Legacy extends Box {}
    Object.defineProperties(Legacy.prototype, {
      balance: {
        enumerable: true,
        get() {
          return this.account.balance;
        },
        set(n) {
          this.account.balance = n;
        },
      },
      unit: { enumerable: true, writable: true, value: 'kg' },
    });
    const legacyWith = (balance) =>
      Object.assign(Object.defineProperty(new Legacy(), 'account', { value: new Account() }), {
        balance,
      });
    const target = snapshot(Object.assign(legacyWith(1), { unit: 'g' }), {
      include: ['balance', 'unit'],
    });
    await merge(target, legacyWith(2));
    expect([target.balance, target.unit, changes(target)]).toEqual([2, 'kg', []]);
  });

  test("an edit stays, although the store's value is inherited", async () => {
    const contact = snapshot(contactWith({ phone: '555' }));
    await merge(contact, contactWith({}), () => (contact.phone = '556'));
    expect([sent(contact), changedFields(contact)]).toEqual([{ phone: '556' }, { phone: '556' }]);
  });
});

describe('a oneof', () => {
  test('is switched by takeStored', () => {
    const contact = Object.assign(snapshot(contactWith({ phone: '555' })), { phone: '556' });
    rebase(contact, contactWith({ email: 'a@b' }))[0].takeStored();
    expect([sent(contact), isChanged(contact)]).toEqual([{ email: 'a@b' }, false]);
  });

  test('is switched back by a rollback', async () => {
    const contact = snapshot(contactWith({ email: 'a@b' }));
    await failAfter((tx) => reply(contact, contactWith({ phone: '555' }), undefined, tx));
    expect({ ...contact }).toEqual({ email: 'a@b', saves: 1 });
  });

  test('is switched in a row of a reply', async () => {
    const contact = contactWith({ id: 1, phone: '555' });
    const options = { deep: true, matchBy: [{ path: 'rows', key: 'id' }] };
    const book = snapshot({ rows: [contact] }, options);
    await reply(book, { rows: [contactWith({ id: 1, email: 'a@b' })] });
    expect([sent(book.rows[0]), isChanged(book)]).toEqual([{ id: 1, email: 'a@b' }, false]);
  });
});

describe('an included getter without a setter', () => {
  const open = (read) =>
    snapshot(
      new (class extends Box {
        #prefs = { theme: 'light' };
        get prefs() {
          return read(this.#prefs);
        }
      })({ n: 1 }),
      { include: ['prefs'] },
    );
  const stored = { n: 2, prefs: { theme: 'dark' } };

  test('is merged in place', () => {
    const user = open((prefs) => prefs);
    rebase(user, stored);
    expect([user.prefs, isChanged(user)]).toEqual([stored.prefs, false]);
  });

  test('is refused if it gives copies', async () => {
    const user = open((prefs) => ({ ...prefs }));
    expect(thrownBy(() => rebase(user, stored))).toMatchObject({
      ...refusal('CANNOT_REVERT', ['prefs']),
      message: expect.stringContaining('Give it a setter'),
    });
    expect([user.n, isChanged(user)]).toEqual([1, false]);
    await expect(reply(user, stored)).rejects.toThrow(/^prefs: .*Give it a setter/);
  });
});

describe('an instance under deep', () => {
  class Item {
    name = 'tea';
    #qty;
    constructor(qty) {
      this.#qty = qty;
    }
    get qty() {
      return this.#qty;
    }
  }
  const open = () => snapshot({ item: new Item(1) }, { deep: [Item] });

  test.each([
    [1, []],
    [2, ['item']],
  ])('is compared by its getters too when it is swapped: %i', (qty, paths) => {
    const order = Object.assign(open(), { item: new Item(qty) });
    expect([isChanged(order), pathsOf(changes(order))]).toEqual([paths.length > 0, paths]);
  });

  test("is swapped for the store's if only its private state differs", () => {
    const order = open();
    rebase(order, { item: new Item(2) });
    expect([order.item.qty, isChanged(order)]).toEqual([2, false]);
  });

  test('keeps its backing field if the store names the accessor', () => {
    class Line {
      _qty = 1;
      get qty() {
        return this._qty;
      }
      set qty(qty) {
        this._qty = qty;
      }
    }
    const order = snapshot({ a: new Line(), b: new Line() }, { deep: [Line] });
    rebase(order, { a: { qty: 1 }, b: { qty: 2 } });
    expect([order.a.qty, order.b.qty, isChanged(order)]).toEqual([1, 2, false]);
  });

  test('is advised to be a checker, and one outside deep to be compared by a key if it is immutable', () => {
    expect(blindSpots(open())[0].reason).toMatch(/checker with include/);
    expect(blindSpots({ item: new Item(1) })[0].reason).toMatch(
      /deep if it is edited in place.*compareBy if it is immutable/,
    );
  });
});

describe.each([
  ['an Array with the mixin', withChangeChecker(Array), (list) => list],
  ['a Map with the mixin', withChangeChecker(Map), (map) => map],
  ['a class without the base class', Object, (object) => object],
  ['a class behind a Vue proxy', Box, reactive],
])('the accessors of %s', (_, Base, wrap) => {
  class Titled extends Base {
    _title = 'old';
    get title() {
      return this._title;
    }
    set title(title) {
      this._title = title;
    }
  }
  const open = () => snapshot(wrap(new Titled()));
  const stored = (title) =>
    Object.assign(
      Base === Box ? {} : new (Object.getPrototypeOf(Base.prototype)?.constructor ?? Object)(),
      { title },
    );

  test('are merged by rebase', () => {
    const target = open();
    expect([rebase(target, stored('a')), target.title, changes(target)]).toEqual([[], 'a', []]);
    target.title = 'mine';
    const [conflict] = rebase(target, stored('b'));
    expect(target.title).toBe('mine');
    conflict.takeStored();
    expect([target.title, changes(target)]).toEqual(['b', []]);
  });

  test('are merged by assign', async () => {
    const target = open();
    await reply(target, { title: 'a' });
    expect([target.title, changes(target)]).toEqual(['a', []]);
    await reply(target, { title: 'b' }, () => (target.title = 'mine'));
    expect(changes(target)).toMatchObject([{ path: ['_title'], oldValue: 'b', value: 'mine' }]);
  });
});

test('a row that has left is deleted by the id that its setter was given', async () => {
  const make = makerOf(ACCESSOR_KINDS['a backing field'], ['id']);
  const order = snapshot({ lines: [] });
  order.lines.push(make({ sku: 'tea' }));
  await saveIfChanged(
    order,
    ({ members }) => (order.lines.pop(), members('lines').added[0].assign({ id: 7 })),
  );
  expect((await saveOf(order)).members('lines').removed[0].id).toBe(7);
});
