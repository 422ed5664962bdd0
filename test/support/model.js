// The slow, obvious meaning of "changed", sharing no code with the library.
import { Money, Point } from './fixtures.js';
import { entriesOf, isContainer, isOurChecker } from './graphs.js';

const isObject = (value) => typeof value === 'object' && value !== null;
const classOf = (object) => Object.getPrototypeOf(object) ?? Object.prototype;

function contentOf(object) {
  if (isContainer(object)) return entriesOf(object);
  return object instanceof Date ? object.getTime() : String(object);
}

/** What every object that `root` reaches holds at this moment. */
export function remember(root, memory = new Map()) {
  if (!isObject(root) || memory.has(root)) return memory;
  memory.set(root, contentOf(root));
  if (isContainer(root)) for (const [, value] of memory.get(root)) remember(value, memory);
  return memory;
}

export function differs(memory, old, now, assumed = []) {
  if (!isObject(old) || !isObject(now)) return old !== now && !Object.is(old, now);
  if (classOf(old) !== classOf(now)) return true;
  if (old instanceof Money) return !old.equals(now);
  if (old !== now && (old instanceof Point || isOurChecker(old))) return true;
  if (!isContainer(old)) return !Object.is(memory.get(old), contentOf(now));
  if (assumed.some(([a, b]) => a === old && b === now)) return false;
  assumed.push([old, now]);
  const after = new Map(entriesOf(now));
  return (
    memory.get(old).length !== after.size ||
    memory
      .get(old)
      .some(([key, value]) => !after.has(key) || differs(memory, value, after.get(key), assumed))
  );
}

/** Whether every remembered object holds the very same things again, in their order. */
export function isRestored(memory) {
  const identical = (a, b) => a === b || Object.is(a, b);
  return [...memory].every(([object, content]) => {
    if (!isContainer(object)) return identical(content, contentOf(object));
    const [before, after] = [content.flat(), entriesOf(object).flat()];
    return before.length === after.length && before.every((item, at) => identical(item, after[at]));
  });
}
