/** A recursive function written as a generator, which yields its recursive calls. */
export type Walk = Generator<Walk, void, void>;

/** Runs a walk on the heap, so that no depth overflows the stack. */
export function complete(walk: Walk): void {
  const stack = [walk];
  while (stack.length) {
    const call = stack.at(-1)!.next().value;
    if (call) stack.push(call);
    else stack.pop();
  }
}
