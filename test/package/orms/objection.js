import { strictEqual } from 'node:assert';
import { rebase, saveIfChanged, snapshot } from 'changecheck';
import connect from 'knex';
import { liveThrough, startDatabase } from './life.js';
import { Row, saveUser, User } from './objection-recipe.js';

class Team extends Row {
  static tableName = 'teams';
}

class Tag extends Row {
  static tableName = 'tags';
}

User.tableName = 'users';
User.relationMappings = {
  team: {
    relation: Row.BelongsToOneRelation,
    modelClass: Team,
    join: { from: 'users.teamId', to: 'teams.id' },
  },
  tags: {
    relation: Row.ManyToManyRelation,
    modelClass: Tag,
    join: {
      from: 'users.id',
      through: { from: 'user_tags.user_id', to: 'user_tags.tag_id' },
      to: 'tags.id',
    },
  },
};

const database = await startDatabase();
const knex = connect({ client: 'pg', connection: database.url, pool: { min: 0, max: 1 } });
Row.knex(knex);
const read = (id) => User.query().findById(id).withGraphFetched('[team, tags]');

await liveThrough(database, {
  load: async (id) => snapshot(await read(id)),
  build: (fields) => User.fromJson({ ...fields, tags: [] }),
  save: saveUser,
  refetch: async (user) => rebase(user, await read(user.id)),
  async relate(user) {
    user.city = 'York';
    user.team = await Team.query().findById(2);
    user.tags.splice(0, 1, await Tag.query().findById(2));
  },
});

// What the page warns of.
const user = snapshot(await read(1));
user.name = 'written';
const saving = saveIfChanged(user, ({ fields }) => user.$query().patch(fields));
user.name = 'typed meanwhile';
await saving;
strictEqual(user.name, 'written');

await knex.destroy();
await database.end();
