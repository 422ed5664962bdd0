// Two rows live the same life: one is edited in place and saved by the recipe, and the other is
// edited in the way that the ORM sees, and saved by the ORM alone. They must be stored alike.
import { deepStrictEqual, notDeepStrictEqual, rejects, strictEqual } from 'node:assert';

/**
 * The model hashes `password` in a hook, adds a `!` to `name` in a setter, refuses the theme `bad`, and has timestamps.
 *
 * @param places For each place of untracked data, its holder in a model and its name there.
 */
export async function liveAsTwins({ track, save }, { build, load, read, places }) {
  const fields = { name: 'Ada', password: 'secret' };
  let [ours, theirs] = [await save(build(fields)), await build(fields).save()];
  const ids = [ours.id, theirs.id];
  const readBoth = () => Promise.all(ids.map(read));

  async function bothDo(editOurs, editTheirs = editOurs) {
    const before = await readBoth();
    await new Promise((resolve) => setTimeout(resolve, 3));
    editOurs(ours);
    editTheirs(theirs);
    await save(ours);
    await theirs.save();
    const rows = (await readBoth()).map(({ createdAt, updatedAt, ...row }, index) => ({
      ...row,
      times: [+createdAt === +before[index].createdAt, updatedAt > before[index].updatedAt],
    }));
    deepStrictEqual(rows[0], rows[1]);
    return rows[0];
  }

  const inPlace = (place, theme) => (model) => (place.dataOf(model).theme = theme);
  const seen = (place, theme) => (model) => place.replace(model, { theme });

  deepStrictEqual((await bothDo(() => {})).times, [true, false]);
  [ours, theirs] = [track(await load(ids[0])), await load(ids[1])];
  deepStrictEqual((await bothDo(() => {})).times, [true, false]);
  for (const place of places) {
    deepStrictEqual((await bothDo(inPlace(place, 'dark'), seen(place, 'dark'))).times, [
      true,
      true,
    ]);
    deepStrictEqual((await bothDo(() => {})).times, [true, false]);
    await bothDo(inPlace(place, 'light'), seen(place, 'light'));
  }

  const edited = await bothDo((model) => Object.assign(model, { name: 'Grace', password: 'new' }));
  deepStrictEqual([edited.name, edited.password], ['Grace!', 'hash of new']);

  // A save that the validator refuses keeps the other edits for the next.
  const [validated, other] = places;
  inPlace(validated, 'bad')(ours);
  inPlace(other, 'kept')(ours);
  await rejects(save(ours), /bad theme/);
  await bothDo(
    inPlace(validated, 'good'),
    (model) => (seen(validated, 'good')(model), seen(other, 'kept')(model)),
  );

  // The ORM alone misses such an edit, and the recipe finds it even in a model that was not tracked.
  for (const place of places) {
    [ours, theirs] = [await load(ids[0]), await load(ids[1])];
    const before = await read(ids[0]);
    inPlace(place, 'untracked')(ours);
    await ours.save();
    deepStrictEqual(await read(ids[0]), before);
    const row = await bothDo(() => {}, seen(place, 'untracked'));
    notDeepStrictEqual(await read(ids[0]), before);
    strictEqual(row.password, 'hash of new');
  }
}

export function refuseBadTheme(settings) {
  if (settings.theme === 'bad') throw new Error('bad theme');
}
