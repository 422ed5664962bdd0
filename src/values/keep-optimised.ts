const idle: object[] = [];

/**
 * Keeps an idle instance of a short-lived class for good. A full garbage collection that finds no
 * instance makes V8 forget the class's layout, and with it all the code that was optimised for it.
 * Small diffs would then take over twice as long after each collection, and batch saves a third longer.
 */
export function keepOptimised(instance: object): void {
  idle.push(instance);
}
