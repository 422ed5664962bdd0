import {
  accept,
  changes,
  checkpoint,
  isChanged,
  markChanged,
  onBaselineChange,
  rebase,
  revert,
  saveAllChanged,
  saveIfChanged,
  snapshot,
  transaction,
} from 'changecheck';
import * as mobx from 'mobx';
import { expect, onTestFinished, test } from 'vitest';
import { computed, reactive, ref } from 'vue';
import { Box, Flagged } from '../support/fixtures.js';
import { node } from '../support/run.js';

const succeed = () => {};
const fail = () => Promise.reject(new Error('refused'));
const listen = (listener) => onTestFinished(onBaselineChange(listener));

function editedHolder() {
  const holder = snapshot(new Box({ n: 1, kids: [new Box({ n: 1 }), new Flagged({})] }));
  holder.kids[0].n = 2;
  return holder;
}

test.each([
  ['the method snapshot', (holder) => holder.snapshot(), [false]],
  ['the function snapshot', snapshot, [false]],
  ['accept', (holder) => accept(holder, 'kids'), [false]],
  ['rebase', (holder) => rebase(holder, { kids: [{ n: 2 }, {}] }), [false]],
  ['markChanged', markChanged, [true]],
  ['makeImmutable', (holder) => holder.makeImmutable(), [false]],
  ['a save', (holder) => saveIfChanged(holder, ({ assign }) => assign({ n: 2 })), [false]],
  ['a batch', (holder) => saveAllChanged([holder, {}], succeed), [false]],
  [
    'two saves at once',
    (holder) => Promise.all([holder, {}].map((one) => saveIfChanged(one, succeed))),
    [false, false],
  ],
  [
    'a transaction that fails',
    (holder) => transaction((tx) => tx.saveIfChanged(holder, succeed).then(fail)).catch(succeed),
    [false, true],
  ],
  ['a save that fails', (holder) => saveIfChanged(holder, fail).catch(succeed), []],
  ['a save with nothing to write', (holder) => saveIfChanged(holder.kids[1], fail), []],
  ['asking, or going back', (holder) => [changes(holder), checkpoint(holder), revert(holder)], []],
])(
  '%s calls a listener once for each move, when the new answer can be read',
  async (_, act, expected) => {
    const holder = editedHolder();
    const answers = [];
    listen(() => answers.push(isChanged(holder)));
    await act(holder);
    expect(answers).toEqual(expected);
  },
);

test('a listener may start the next save, and unsubscribing takes effect at once', async () => {
  const target = snapshot({ n: 1 });
  const written = [];
  const save = () =>
    saveIfChanged(target, ({ fields }) => (written.push(fields.n), (target.n = 3)));
  listen(() => (stop(), save()));
  const stop = onBaselineChange(() => written.push('unsubscribed'));
  target.n = 2;
  await save();
  await save();
  expect(written).toEqual([2, 3]);
});

test("a listener's error is reported outside the call, and fails nothing", async () => {
  const program = `
    import { onBaselineChange, saveIfChanged } from 'changecheck';
    const events = [];
    process.on('uncaughtException', ({ message }) => events.push(message));
    onBaselineChange(() => { throw new Error('reported'); });
    onBaselineChange(() => events.push('the next listener'));
    const wrote = await saveIfChanged({}, () => {});
    setTimeout(() => console.log(wrote, events.join()));`;
  expect(await node(['--input-type=module', '--eval', program])).toBe(
    'true the next listener,reported',
  );
});

test('a listener must be a function', () => {
  expect(() => onBaselineChange('refresh')).toThrow('listener must be a function');
});

/** The flag after each step of a form's life, in which the last edit goes back to the first value. */
async function flagsOf(form, read) {
  const flags = [read()];
  for (const step of [
    () => (form.address.city = 'York'),
    () => saveIfChanged(form, succeed),
    () => (form.tags[0] = 'b'),
    () => saveIfChanged(form, () => (form.tags[0] = 'a')),
    () => revert(form),
    () => markChanged(form),
  ]) {
    await step();
    flags.push(read());
  }
  return flags;
}

const FLAGS = [false, true, false, true, true, false, true];
const fields = () => ({ address: { city: 'Leeds' }, tags: ['a'] });

test.each([
  ['a plain form', () => snapshot(reactive(fields()))],
  ['a checker that was snapshotted raw', () => reactive(snapshot(new Box(fields())))],
])('a Vue computed follows %s', async (_, makeForm) => {
  const form = makeForm();
  const moves = ref(0);
  listen(() => moves.value++);
  const isDirty = computed(() => (moves.value, isChanged(form)));
  expect(await flagsOf(form, () => isDirty.value)).toEqual(FLAGS);
});

test('a MobX computed follows a form', async () => {
  mobx.configure({ enforceActions: 'never' });
  const form = snapshot(mobx.observable(fields()));
  const baselines = mobx.createAtom('baselines');
  listen(() => baselines.reportChanged());
  const isDirty = mobx.computed(() => (baselines.reportObserved(), isChanged(form)));
  let shown;
  onTestFinished(mobx.autorun(() => (shown = isDirty.get())));
  expect(await flagsOf(form, () => shown)).toEqual(FLAGS);
});
