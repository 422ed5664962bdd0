import { deepStrictEqual, rejects } from 'node:assert';
import { Collection, EntitySchema, MikroORM, OptimisticLockError } from '@mikro-orm/postgresql';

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

const orm = await MikroORM.init({ clientUrl: process.argv[2], entities });
await orm.schema.createSchema();
const em = orm.em.fork();
const sql = (query) => em.getConnection().execute(query);
await sql(`
  insert into users (settings, city) values ('{"theme":"light"}', 'Leeds');
  insert into tags (id) values (1)`);

const user = await em.findOne(User, 1, { populate: ['tags'] });
user.tags.add(await em.findOne(Tag, 1));
user.settings.theme = 'dark';
user.address.city = 'York';
await em.flush();
await em.flush();
deepStrictEqual(await sql('select version, settings, city, tag_id from users, user_tags'), [
  { version: 2, settings: { theme: 'dark' }, city: 'York', tag_id: 1 },
]);

await sql('update users set version = 3');
user.address.city = 'Hull';
await rejects(em.flush(), OptimisticLockError);

await orm.close();
console.log('every step passed');
