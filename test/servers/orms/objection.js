import { deepStrictEqual } from 'node:assert';
import connect from 'knex';
import { Model } from 'objection';

class User extends Model {
  static tableName = 'users';
  static relationMappings = {
    team: {
      relation: Model.BelongsToOneRelation,
      modelClass: User,
      join: { from: 'users.teamId', to: 'users.id' },
    },
  };
  team;

  $beforeUpdate() {
    this.hook = 'ran';
  }
}

const knex = connect({ client: 'pg', connection: process.argv[2] });
Model.knex(knex);
await knex.raw(
  'create table users (id serial primary key, "teamId" integer, settings jsonb, hook text)',
);
await User.query().insert({ teamId: 1, settings: { theme: 'light' } });

const user = await User.query().findById(1);
for (const method of ['update', 'patch']) {
  user.settings.theme = method;
  await user.$query()[method]();
  deepStrictEqual(await knex('users'), [
    { id: 1, teamId: 1, settings: { theme: method }, hook: 'ran' },
  ]);
}

await knex.destroy();
console.log('every step passed');
