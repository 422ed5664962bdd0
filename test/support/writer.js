import { saveIfChanged } from 'changecheck';

/** A writer whose writes end when the test says so: `writes[0].finish()` or `.fail(error)`. */
export function manualWriter() {
  const writes = [];
  const write = (save) => new Promise((finish, fail) => writes.push({ save, finish, fail }));
  return { writes, write };
}

export const nextTurn = () => new Promise((resolve) => setTimeout(resolve));

/** The save of a write that has ended, with `edit` made during it. */
export async function saveOf(target, edit = () => {}) {
  let kept;
  await saveIfChanged(target, (save) => {
    kept = save;
    edit();
  });
  return kept;
}
