// The steps that every recipe goes through. They are checked by SQL, apart from the ORM.
import { deepStrictEqual, rejects, strictEqual } from 'node:assert';
import { PGlite } from '@electric-sql/pglite';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';
import { isChanged, revert } from 'changecheck';

export async function startDatabase() {
  const db = await PGlite.create();
  await db.exec(`
    create table teams (id serial primary key, name text);
    create table tags (id serial primary key, name text);
    create table users (
      id serial primary key, version integer not null default 1, name text, settings jsonb, city text,
      "teamId" integer references teams, "createdAt" timestamptz, "updatedAt" timestamptz
    );
    create table user_tags (user_id integer references users, tag_id integer references tags, primary key (user_id, tag_id));
    insert into teams (name) values ('core'), ('docs');
    insert into tags (name) values ('admin'), ('owner');
    insert into users (name, settings, city, "teamId") values ('Ada', '{"theme":"light"}', 'Leeds', 1);
    insert into user_tags values (1, 1);
  `);
  const server = new PGLiteSocketServer({ db, host: '127.0.0.1', port: 0 });
  await server.start();
  async function stored(id, expected) {
    const { rows } = await db.query(
      'select *, array(select tag_id from user_tags where user_id = id order by 1) as tags from users where id = $1',
      [id],
    );
    deepStrictEqual(rows[0], { ...rows[0], ...expected });
  }
  async function end() {
    await server.stop();
    await db.close();
    console.log('every step passed');
  }
  return { db, url: `postgres://postgres@${server.getServerConn()}/postgres`, stored, end };
}

/** `relate` moves a user to York, to team 2 and to tag 2, in the ORM's own way. */
export async function liveThrough(
  { db, stored },
  { load, build, save, refetch, relate, targetOf = (user) => user },
) {
  const user = await load(1);
  strictEqual(await save(user), false);

  user.settings.theme = 'dark';
  await relate(user);
  const saving = save(user);
  user.settings.theme = 'typed during the save';
  strictEqual(await saving, true);
  await stored(1, { version: 2, settings: { theme: 'dark' }, city: 'York', teamId: 2, tags: [2] });
  deepStrictEqual([await save(user), await save(user)], [true, false]);
  await stored(1, { version: 3, settings: { theme: 'typed during the save' } });

  user.name = 'discarded';
  revert(targetOf(user));
  deepStrictEqual([user.name, await save(user)], ['Ada', false]);

  await db.query("update users set name = 'Ada King', version = 4 where id = 1");
  user.settings.theme = 'light';
  await rejects(save(user), /version conflict/);
  deepStrictEqual([await refetch(user), await save(user), await save(user)], [[], true, false]);
  await stored(1, { version: 5, name: 'Ada King', settings: { theme: 'light' }, tags: [2] });

  user.name = undefined;
  await save(user);
  await stored(1, { name: null });

  const added = build({ name: 'Grace', settings: { theme: 'light' } });
  const inserting = save(added);
  added.name = 'Grace Hopper';
  await inserting;
  await stored(2, { name: 'Grace' });
  await relate(added);
  deepStrictEqual(
    [added.id, await save(added), await save(added), isChanged(targetOf(added))],
    [2, true, false, false],
  );
  await stored(2, {
    name: 'Grace Hopper',
    version: added.version,
    city: 'York',
    teamId: 2,
    tags: [2],
  });
}
