const specimens: object[] = [];

/**
 * Keeps an idle instance of a short-lived class for good. A full garbage collection that finds no
 * instance makes V8 forget the class's layout, and with it all the code that was optimised for it.
 * Without specimens, small diffs take over twice as long after each one, and batch saves a third longer.
 */
export function keepSpecimen(instance: object): void {
  specimens.push(instance);
}
