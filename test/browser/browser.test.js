import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { bundle, serveForm } from '../../examples/form/serve.js';
import { routes } from '../../examples/react/routes.js';
import { ROOT } from '../support/run.js';

function findChromium() {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
    ['chromium', 'chromium-browser'].map((name) => join(folder, name)),
  );
  const found = process.env.CHROMIUM_PATH ?? onPath.find(existsSync);
  if (!found) throw new Error('Chromium was not found. Put it on PATH, or set CHROMIUM_PATH.');
  return found;
}

let browser;
let server;

beforeAll(async () => {
  server = await serveForm({
    ...routes,
    '/values': [
      'text/html',
      '<!doctype html><body><script type="module" src="/values.js"></script>',
    ],
    '/values.js': ['text/javascript', bundle(join(ROOT, 'test/browser/in-page.js'))],
  });
  browser = await chromium.launch({
    executablePath: findChromium(),
    args: ['--disable-gpu', '--disable-quic'],
  });
});

afterAll(async () => {
  await browser?.close();
  server?.stop();
});

async function visit(path) {
  const page = await browser.newPage({ viewport: { width: 760, height: 860 } });
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  // React reports misuse, such as an update during a render, on the console alone.
  page.on(
    'console',
    (message) =>
      path === 'react' &&
      message.type() === 'error' &&
      !message.location().url.endsWith('favicon.ico') &&
      errors.push(message.text()),
  );
  onTestFinished(() => expect(errors).toEqual([]));
  await page.goto(server.url + path);
  return page;
}

const unsavedFields = (page) =>
  page
    .locator('label:has(mark:visible) [name]')
    .evaluateAll((fields) => fields.map(({ name }) => name));

test("without eval or Buffer, it handles the page's values and an iframe's alike", async () => {
  const page = await visit('values');
  const expected = { afterEqualSwap: false, counts: [9, 9], afterRevert: false, afterSave: false };
  expect(JSON.parse(await page.textContent('output'))).toEqual({
    allowsEval: false,
    hasBuffer: false,
    own: expected,
    frame: expected,
  });
});

test('the form marks and lists edits as text, and reverts them', async () => {
  const page = await visit('');
  expect(await unsavedFields(page)).toEqual([]);
  await page.fill('[name=about]', '<img src=x><b>hi</b>');
  expect(await unsavedFields(page)).toEqual(['about']);
  expect(await page.textContent('#changes')).toBe('about: "" → "<img src=x><b>hi</b>"');
  expect(await page.locator('img, b').count()).toBe(0);
  await page.click('#revert');
  expect([await page.inputValue('[name=about]'), await unsavedFields(page)]).toEqual(['', []]);
});

test('what is typed during a save stays unsaved, and the next save stores it', async () => {
  const page = await visit('');
  const stored = async () => JSON.parse(await page.textContent('#stored'));
  await page.clock.install({ time: 0 });
  await page.clock.pauseAt(60_000);
  await page.fill('[name=name]', 'Ada King');
  await page.fill('[name=about]', 'Wrote');
  await page.click('#save');
  await page.fill('[name=about]', 'Wrote the first program');
  expect(await page.textContent('#status')).toBe('Saving…');
  await page.clock.runFor(1500);
  expect(await stored()).toMatchObject({ name: 'Ada King', about: 'Wrote' });
  expect(await unsavedFields(page)).toEqual(['about']);
  await page.screenshot({ path: join(ROOT, 'reports/form.png') });
  await page.click('#save');
  await page.clock.runFor(1500);
  expect([(await stored()).about, await page.textContent('#status')]).toEqual([
    'Wrote the first program',
    'All saved',
  ]);
});

test("another user's edit leaves the typed text, and a conflict shows both values", async () => {
  const page = await visit('');
  const values = () =>
    Promise.all(['name', 'email', 'about'].map((name) => page.inputValue(`[name=${name}]`)));
  await page.fill('[name=name]', 'Ada King');
  await page.fill('[name=about]', 'Wrote the first program');
  await page.click('#other');
  expect(await values()).toEqual(['Ada King', 'ada1@example.org', 'Wrote the first program']);
  expect(await unsavedFields(page)).toEqual(['name', 'about']);
  expect(await page.locator('#conflicts dd').allTextContents()).toEqual([
    'Wrote the first program',
    'Mathematician, revision 1',
  ]);
  await page.screenshot({ path: join(ROOT, 'reports/conflict.png'), fullPage: true });

  await page.click('text=Keep mine');
  expect([await page.locator('#conflicts li').count(), (await values())[2]]).toEqual([
    0,
    'Wrote the first program',
  ]);
  await page.click('#other');
  await page.click('text=Take theirs');
  expect(await values()).toEqual(['Ada King', 'ada2@example.org', 'Mathematician, revision 2']);
  expect([await unsavedFields(page), await page.locator('#conflicts li').count()]).toEqual([
    ['name'],
    0,
  ]);
});

describe('the React form, under StrictMode', () => {
  const [PAUSE, WRITE] = [800, 1000];

  async function openForm() {
    const page = await visit('react');
    await page.waitForSelector('form');
    await page.clock.install({ time: 0 });
    await page.clock.pauseAt(60_000);
    // Short steps let React render between the timers, as it would in real time.
    async function wait(milliseconds) {
      for (let passed = 0; passed < milliseconds; passed += 100) await page.clock.runFor(100);
    }
    const view = async () => ({
      values: await page.locator('input').evaluateAll((inputs) => inputs.map(({ value }) => value)),
      unsaved: await unsavedFields(page),
      status: await page.textContent('#status'),
      stored: JSON.parse(await page.textContent('#stored')),
    });
    return { page, wait, shows: (expected) => expect.poll(view).toMatchObject(expected) };
  }

  test('marks an edit, and shows the old text after Discard', async () => {
    const { page, wait, shows } = await openForm();
    await page.fill('[name=name]', 'Ada King');
    await shows({ unsaved: ['name'], status: 'Unsaved changes' });
    await page.click('text=Discard');
    await wait(PAUSE + WRITE);
    await shows({
      values: ['Ada Lovelace', 'ada@example.org', ''],
      unsaved: [],
      status: 'All saved',
    });
    expect(await page.textContent('#stored')).toBe('{}');
  });

  test('saves what is typed during a save, an undo too, and then writes no more', async () => {
    const { page, wait, shows } = await openForm();
    await page.fill('[name=name]', 'Ada King');
    await wait(PAUSE + 600);
    await page.fill('[name=name]', 'Ada Lovelace');
    await page.fill('[name=about]', 'Wrote');
    await wait(500);
    await shows({
      unsaved: ['name', 'about'],
      stored: { name: 'Ada King', about: '', version: 2 },
    });
    await wait(3 * (PAUSE + WRITE));
    await shows({ unsaved: [], stored: { name: 'Ada Lovelace', about: 'Wrote', version: 3 } });
  });

  test('makes a refetch wait for the save, and keeps the typing', async () => {
    const { page, wait, shows } = await openForm();
    await page.fill('[name=name]', 'Ada King');
    await wait(PAUSE + 600);
    await page.click('text=Edit elsewhere');
    await page.fill('[name=about]', 'Wrote');
    await wait(400 + WRITE + 100);
    const values = ['Ada King', 'ada1@example.org', 'Wrote'];
    await shows({ values, unsaved: ['about'] });
    await page.screenshot({ path: join(ROOT, 'reports/react.png') });
    await wait(2 * (PAUSE + WRITE));
    await shows({
      values,
      status: 'All saved',
      stored: { email: values[1], about: 'Wrote', version: 4 },
    });
  });

  test('keeps an edit through a failed save, and tries again', async () => {
    const { page, wait, shows } = await openForm();
    await page.context().setOffline(true);
    await page.fill('[name=about]', 'Wrote');
    await wait(PAUSE + 600);
    await shows({ unsaved: ['about'], status: 'Not saved: offline' });
    await page.context().setOffline(false);
    await wait(2 * (PAUSE + WRITE));
    await shows({ status: 'All saved', stored: { about: 'Wrote', version: 2 } });
  });

  test('inserts a record once, although the reply was lost', async () => {
    const { page, wait, shows } = await openForm();
    await page.click('text=New profile');
    await page.fill('[name=name]', 'Grace');
    await wait(PAUSE + 600);
    await page.context().setOffline(true);
    await wait(500);
    await page.fill('[name=name]', '');
    await shows({
      unsaved: [],
      status: 'Not saved: the reply was lost',
      stored: { name: 'Grace' },
    });
    await page.context().setOffline(false);
    await wait(3 * (PAUSE + WRITE));
    await shows({ status: 'All saved', stored: { id: 2, name: '', version: 2 } });
  });

  test('shows a refusal until the next edit is saved', async () => {
    const { page, wait, shows } = await openForm();
    await page.fill('[name=email]', 'ada');
    await wait(PAUSE + WRITE);
    await shows({ status: 'Not saved: the email has no @' });
    await page.fill('[name=email]', 'ada@example.com');
    await wait(PAUSE + WRITE + 100);
    await shows({ status: 'All saved', stored: { email: 'ada@example.com', version: 2 } });
  });

  test('saves the form that it leaves, and inserts a new record once', async () => {
    const { page, wait, shows } = await openForm();
    await page.fill('[name=about]', 'Wrote');
    await page.click('text=New profile');
    await wait(WRITE);
    await shows({ values: ['', '', ''], stored: { id: 1, about: 'Wrote' } });
    await page.fill('[name=name]', 'Grace');
    await wait(PAUSE + 600);
    await page.fill('[name=name]', 'Grace Hopper');
    await wait(3 * (PAUSE + WRITE));
    await shows({ status: 'All saved', stored: { id: 2, name: 'Grace Hopper', version: 2 } });
  });

  test('keeps the edit of a record that is left while its save fails', async () => {
    const { page, wait, shows } = await openForm();
    await page.context().setOffline(true);
    await page.fill('[name=about]', 'Wrote');
    await page.click('text=New profile');
    await wait(PAUSE + WRITE);
    await shows({ values: ['', '', ''], status: 'All saved' });
    await page.click('text=Ada Lovelace (Not saved: offline)');
    await shows({ values: ['Ada Lovelace', 'ada@example.org', 'Wrote'], unsaved: ['about'] });
    await page.context().setOffline(false);
    await wait(2 * (PAUSE + WRITE));
    await shows({ status: 'All saved', stored: { id: 1, about: 'Wrote' } });
  });

  test.each([
    ['Keep mine', 'mine@example.org'],
    ['Take theirs', 'ada1@example.org'],
  ])('saves nothing over a conflict until %s is chosen', async (choice, email) => {
    const { page, wait, shows } = await openForm();
    await page.fill('[name=email]', 'mine@example.org');
    await page.fill('[name=about]', 'Wrote');
    await page.click('text=Edit elsewhere');
    await wait(3 * (PAUSE + WRITE));
    await shows({
      status: 'Conflicts to settle',
      stored: { email: 'ada1@example.org', about: '' },
    });
    await page.screenshot({ path: join(ROOT, 'reports/react-conflict.png') });
    await page.click(`text=${choice}`);
    await wait(2 * (PAUSE + WRITE));
    await shows({ status: 'All saved', stored: { email, about: 'Wrote' } });
  });

  test('marks the row that was edited, and not the one below a deleted row', async () => {
    const { page, wait, shows } = await openForm();
    for (const index of [0, 1, 2]) {
      await page.click('text=Add a phone');
      await page.fill(`[name=phone${index}]`, `555 010${index}`);
    }
    await wait(2 * (PAUSE + WRITE));
    await page.fill('[name=phone2]', '555 0199');
    await page.click('text=Remove >> nth=0');
    await shows({ unsaved: ['phone1'] });
    await wait(2 * (PAUSE + WRITE));
    await shows({
      unsaved: [],
      stored: { phones: [{ number: '555 0101' }, { number: '555 0199' }] },
    });
  });
});
