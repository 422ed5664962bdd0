import { deepStrictEqual, rejects } from 'node:assert';
import { Collection, EntitySchema, MikroORM, OptimisticLockError } from '@mikro-orm/postgresql';
import { isChanged, snapshot } from 'changecheck';
import { startDatabase } from './life.js';

class Address {}
class Tag {}
class User {
  tags = new Collection(this);
}

const id = { type: 'number', primary: true };
const entities = [
  { class: Address, embeddable: true, properties: { city: { type: 'string' } } },
  { class: Tag, tableName: 'tags', properties: { id } },
  {
    class: User,
    tableName: 'users',
    properties: {
      id,
      version: { type: 'number', version: true },
      settings: { type: 'json' },
      address: { kind: 'embedded', entity: () => Address, prefix: false },
      tags: { kind: 'm:n', entity: () => Tag, pivotTable: 'user_tags' },
    },
  },
].map((schema) => new EntitySchema(schema));

const database = await startDatabase();
const orm = await MikroORM.init({
  clientUrl: database.url,
  entities,
  pool: { min: 0, max: 1 },
  ensureDatabase: false,
});
const em = orm.em.fork();
const user = snapshot(await em.findOne(User, 1, { populate: ['tags'] }));

user.tags.add(await em.findOne(Tag, 2));
deepStrictEqual(isChanged(user), false);
user.settings.theme = 'dark';
user.address.city = 'York';
await em.flush();
await em.flush();
await database.stored(1, { version: 2, settings: { theme: 'dark' }, city: 'York', tags: [1, 2] });

await database.db.query('update users set version = 3');
user.address.city = 'Hull';
await rejects(em.flush(), OptimisticLockError);

await orm.close();
await database.end();
