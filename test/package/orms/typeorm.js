import { deepStrictEqual } from 'node:assert';
import { isChanged, rebase, saveIfChanged, snapshot } from 'changecheck';
import { DataSource, EntitySchema } from 'typeorm';
import { liveThrough, startDatabase } from './life.js';
import { Address, Row, saveUser, User } from './typeorm-recipe.js';

class Team extends Row {}
class Tag extends Row {}

const id = { type: 'integer', primary: true, generated: true };
const name = { type: 'text', nullable: true };
const entities = [
  { name: 'Team', target: Team, tableName: 'teams', columns: { id, name } },
  { name: 'Tag', target: Tag, tableName: 'tags', columns: { id, name } },
  {
    name: 'User',
    target: User,
    tableName: 'users',
    columns: { id, name, version: { type: 'integer', version: true }, settings: { type: 'jsonb' } },
    embeddeds: {
      address: {
        prefix: false,
        schema: new EntitySchema({ name: 'Address', target: Address, columns: { city: name } }),
      },
    },
    relations: {
      team: { type: 'many-to-one', target: 'Team' },
      tags: {
        type: 'many-to-many',
        target: 'Tag',
        joinTable: {
          name: 'user_tags',
          joinColumn: { name: 'user_id' },
          inverseJoinColumn: { name: 'tag_id' },
        },
      },
    },
  },
].map((schema) => new EntitySchema(schema));

const database = await startDatabase();
const dataSource = await new DataSource({
  type: 'postgres',
  url: database.url,
  poolSize: 1,
  entities,
  installExtensions: false,
}).initialize();
const read = (id) => User.findOne({ where: { id }, relations: { team: true, tags: true } });

await liveThrough(database, {
  async load(id) {
    const user = snapshot(await read(id));
    deepStrictEqual(user.address instanceof Address, true);
    return user;
  },
  build: (fields) => Object.assign(new User(), { ...fields, address: new Address(), tags: [] }),
  save: (user) => saveUser(dataSource, user),
  refetch: async (user) => rebase(user, await read(user.id)),
  async relate(user) {
    user.address.city = 'York';
    user.team = await Team.findOneBy({ id: 2 });
    user.tags.splice(0, 1, await Tag.findOneBy({ id: 2 }));
  },
});

// What the page warns of.
const user = snapshot(await read(1));
user.name = 'saved by TypeORM';
await saveIfChanged(user, () => user.save());
deepStrictEqual(isChanged(user, 'version'), true);

class PlainTag {}
const pushes = ['tags.*', 'tags'].map((pattern) => {
  const holder = snapshot({ tags: [] }, { byReference: [pattern] });
  holder.tags.push(new PlainTag());
  return isChanged(holder);
});
deepStrictEqual(pushes, [true, false]);

await dataSource.destroy();
await database.end();
