import { DataTypes, Sequelize } from 'sequelize';
import * as recipe from './sequelize-recipe.js';
import { liveAsTwins, refuseBadTheme } from './twins.js';

const sequelize = new Sequelize(process.argv[2], { logging: false });
const { ARRAY, JSON, JSONB, TEXT } = DataTypes;
const Team = sequelize.define('team', {});
const User = sequelize.define(
  'user',
  {
    name: {
      type: TEXT,
      set(name) {
        this.setDataValue('name', `${name}!`);
      },
    },
    password: TEXT,
    settings: { type: JSONB, validate: { refuseBadTheme } },
    history: JSON,
    devices: ARRAY(JSONB),
    hidden: JSONB,
    unused: JSONB,
  },
  { version: true, defaultScope: { attributes: { exclude: ['hidden'] } } },
);
User.belongsTo(Team);
User.beforeSave((user) => {
  if (user.changed('password')) user.password = `hash of ${user.password}`;
});
await sequelize.sync();
const { id: teamId } = await Team.create();

const data = () => ({ theme: 'light' });
const inList = (name) => ({
  dataOf: (user) => user[name][0],
  replace: (user, value) => (user[name] = [value]),
});

await liveAsTwins(recipe, {
  build: (fields) =>
    User.build({
      ...fields,
      teamId,
      settings: data(),
      history: [data()],
      devices: [data()],
      hidden: data(),
    }),
  load: (id) => User.findByPk(id, { include: [Team] }),
  read: async (id) => ({ ...(await User.unscoped().findByPk(id, { raw: true })), id: 0 }),
  places: [
    { dataOf: (user) => user.settings, replace: (user, value) => (user.settings = value) },
    inList('history'),
    inList('devices'),
  ],
});
await sequelize.close();
console.log('every step passed');
