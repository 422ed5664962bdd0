import { deepStrictEqual } from 'node:assert';
import { DataSource, EntitySchema } from 'typeorm';

const id = { type: 'integer', primary: true, generated: true };
const text = { type: 'text', nullable: true };
const entities = [
  {
    name: 'note',
    columns: { id, text },
    relations: { user: { type: 'many-to-one', target: 'user' } },
  },
  {
    name: 'user',
    columns: { id, version: { type: 'integer', version: true }, settings: { type: 'jsonb' } },
    embeddeds: {
      address: { schema: new EntitySchema({ name: 'address', columns: { city: text } }) },
    },
    relations: {
      notes: { type: 'one-to-many', target: 'note', inverseSide: 'user', cascade: true },
    },
  },
].map((schema) => new EntitySchema(schema));

const options = { type: 'postgres', url: process.argv[2], entities, synchronize: true };
const dataSource = await new DataSource(options).initialize();
const users = dataSource.getRepository('user');
const read = () =>
  users.findOne({ where: { id: 1 }, relations: { notes: true }, order: { notes: { id: 'asc' } } });

await users.save({
  settings: { theme: 'light' },
  address: { city: 'Leeds' },
  notes: [{ text: 'a' }],
});
const user = await read();
user.settings.theme = 'dark';
user.address.city = 'York';
user.notes[0].text = 'edited';
user.notes.push({ text: 'b' });
await users.save(user);
await users.save(user);
deepStrictEqual(JSON.parse(JSON.stringify(await read())), {
  id: 1,
  version: 2,
  settings: { theme: 'dark' },
  address: { city: 'York' },
  notes: [
    { id: 1, text: 'edited' },
    { id: 2, text: 'b' },
  ],
});

// An embedded value that is undefined is left as it is stored.
await users.save(Object.assign(user, { address: undefined }));
deepStrictEqual((await read()).address.city, 'York');

await dataSource.destroy();
console.log('every step passed');
