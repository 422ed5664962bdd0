// Nearly all that the library does looks something up, so counting lookups shows growth without a clock.
const LOOKUPS = [Map, Set, WeakMap].flatMap(({ prototype }) =>
  ['get', 'has', 'add', 'set'].filter((name) => name in prototype).map((name) => [prototype, name]),
);

async function lookupsDuring(work) {
  let count = 0;
  const originals = LOOKUPS.map(([prototype, name]) => prototype[name]);
  LOOKUPS.forEach(([prototype, name], index) => {
    prototype[name] = function (key, value) {
      count++;
      return originals[index].call(this, key, value);
    };
  });
  try {
    await work();
  } finally {
    LOOKUPS.forEach(([prototype, name], index) => (prototype[name] = originals[index]));
  }
  return count;
}

/**
 * The power of the size by which some work grows: 1 is linear, and 2 is quadratic.
 *
 * @param prepare Builds data of a size, and returns the work to count.
 */
export async function growthOf(size, prepare) {
  const small = await lookupsDuring(prepare(size));
  const large = await lookupsDuring(prepare(4 * size));
  return Math.log(large / small) / Math.log(4);
}
