import { deepStrictEqual } from 'node:assert';
import { DataTypes, Sequelize } from 'sequelize';
import { liveThrough, startDatabase } from './life.js';
import { refetch, saveModel, track } from './sequelize-recipe.js';

const database = await startDatabase();
const sequelize = new Sequelize(database.url, { logging: false, pool: { max: 1 } });
const { TEXT, JSONB } = DataTypes;
const User = sequelize.define(
  'user',
  { name: TEXT, city: TEXT, settings: JSONB },
  { version: true },
);
const [Team, Tag] = ['team', 'tag'].map((name) =>
  sequelize.define(name, { name: TEXT }, { timestamps: false }),
);
User.belongsTo(Team);
User.belongsToMany(Tag, {
  through: sequelize.define('user_tags', {}, { timestamps: false }),
  foreignKey: 'user_id',
  otherKey: 'tag_id',
});

await liveThrough(database, {
  load: async (id) => track(await User.findByPk(id, { include: [Team, Tag] })),
  build: (fields) => track(User.build(fields)),
  save: saveModel,
  refetch,
  targetOf: (user) => user.dataValues,
  async relate(user) {
    Object.assign(user, { city: 'York', teamId: 2 });
    await user.removeTag(1);
    await user.addTag(2);
  },
});

// What the page warns of.
const user = await User.findByPk(1);
const { dataValues } = user;
user.settings.theme = 'unseen';
deepStrictEqual(user.changed(), false);
await user.reload();
deepStrictEqual([user.dataValues === dataValues, user.settings.theme], [false, 'light']);

await sequelize.close();
await database.end();
