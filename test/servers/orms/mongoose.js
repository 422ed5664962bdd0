import mongoose, { Schema } from 'mongoose';
import * as recipe from './mongoose-recipe.js';
import { liveAsTwins, refuseBadTheme } from './twins.js';

await mongoose.connect(process.argv[2], { dbName: 'mongoose' });
const { Mixed } = Schema.Types;
const part = new Schema({ extra: Mixed }, { _id: false });
const schema = new Schema(
  {
    name: { type: String, set: (name) => `${name}!` },
    password: String,
    settings: { type: Mixed, validate: refuseBadTheme },
    profile: { extra: Mixed },
    address: part,
    lines: [part],
    history: [Mixed],
    devices: { type: Map, of: Mixed },
    unused: Mixed,
  },
  { timestamps: true },
);
schema.pre('save', function () {
  if (this.isModified('password')) this.password = `hash of ${this.password}`;
});
const User = mongoose.model('User', schema);

const data = () => ({ theme: 'light' });
const holder = () => ({ extra: data() });
const at = (path) => ({
  dataOf: (user) => user.get(path),
  replace: (user, value) => user.set(path, value),
});

await liveAsTwins(recipe, {
  build: (fields) =>
    new User({
      ...fields,
      settings: data(),
      profile: holder(),
      address: holder(),
      lines: [holder()],
      history: [data()],
      devices: { phone: data() },
    }),
  load: (id) => User.findById(id),
  // Mongoose counts in `__v` how often an array was set whole.
  read: (id) => User.findById(id, '-_id -__v').lean(),
  places: [
    'settings',
    'lines.0.extra',
    'profile.extra',
    'address.extra',
    'history.0',
    'devices.phone',
  ].map(at),
});
await mongoose.disconnect();
console.log('every step passed');
