import { changes, snapshot } from 'changecheck';
import { parse, stringify } from 'smol-toml';
import { describe, expect, test } from 'vitest';
import { Box } from '../support/fixtures.js';
import { saveOf } from '../support/writer.js';

class Money {
  #cents;

  constructor(cents) {
    this.#cents = cents;
  }

  get cents() {
    return this.#cents;
  }

  double() {
    return this.#cents * 2;
  }
}

class PrintedMoney extends Money {
  toString() {
    return `${this.cents} cents`;
  }
}

class User extends Box {
  #id = 7;
  hash = 'secret';

  get id() {
    return this.#id;
  }

  toJSON() {
    return { id: this.#id };
  }
}

class IncludingUser extends User {
  static changeOptions = { include: ['age'] };
}

test.each([[Money], [PrintedMoney]])(
  'a getter that throws on a copy is answered by the original',
  async (Class) => {
    const order = snapshot({ total: new Class(1) }, { deep: [Money] });
    order.total = new Class(250);
    const { fields, changes } = await saveOf(order);
    expect([fields.total.cents, changes[0].oldValue.cents]).toEqual([250, 1]);
    expect(() => fields.total.double()).toThrow(TypeError);
  },
);

describe.each([[User], [IncludingUser]])('a removed checker', (Class) => {
  function removed() {
    const team = snapshot({ users: [new Class({ name: 'Ada' })] });
    team.users.pop().name = 'edited';
    return team;
  }

  test('has its private id', async () => {
    const [old] = (await saveOf(removed())).members('users').removed;
    expect([old.id, old.name]).toEqual([7, 'Ada']);
  });

  test('shows no field that its toJSON hides', async () => {
    const team = removed();
    const olds = [changes(team)[0].oldValue, (await saveOf(team)).changes[0].oldValue];
    expect(JSON.stringify(olds)).toBe('[{"id":7},{"id":7}]');
  });
});

test('a Date of a class with private state is given as itself, unless it was edited since', async () => {
  const config = parse('day = 2030-01-01');
  const save = await saveOf(config);
  expect(stringify(save.fields)).toBe(stringify(config));

  const edited = parse('day = 2030-01-01');
  const { fields } = await saveOf(edited, () => edited.day.setUTCFullYear(2040));
  expect(fields.day.getUTCFullYear()).toBe(2030);
});
