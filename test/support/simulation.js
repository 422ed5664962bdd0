// Runs a world of targets and stores through random edits, saves and failures, in every order.
import fc from 'fast-check';
import { expect } from 'vitest';

export const REFUSAL = new Error('the store refused');

const OPERATIONS_PER_RUN = 50;

/** Reads a list of small numbers as a series of choices, so that fast-check can shrink a failure. */
export class Dice {
  #rolls;

  constructor(rolls) {
    this.#rolls = [...rolls];
  }

  below(limit) {
    this.#rolls.push(this.#rolls.shift());
    return this.#rolls.at(-1) % limit;
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  some(items) {
    return items.filter(() => this.below(2));
  }
}

const settle = () => new Promise(setImmediate);

/** The saves under way. Each waits at its gates until an operation lets it through. */
class Network {
  gates = [];
  problems = [];
  #busy = new Map();

  pause = () => new Promise((resolve) => this.gates.push(resolve));

  /** A write that takes time to arrive and to be acknowledged. One that fails has no effect. */
  async send(fails, apply) {
    await this.pause();
    if (!fails) apply();
    await this.pause();
    if (fails) throw REFUSAL;
  }

  /** Counts the targets as busy until `work` has ended. */
  async hold(targets, work) {
    for (const target of targets) this.#busy.set(target, (this.#busy.get(target) ?? 0) + 1);
    try {
      return await work();
    } catch (error) {
      if (error !== REFUSAL) this.problems.push(error);
      throw error;
    } finally {
      for (const target of targets) this.#busy.set(target, this.#busy.get(target) - 1);
    }
  }

  isBusy(target) {
    return this.#busy.get(target) > 0;
  }

  get isIdle() {
    return [...this.#busy.values()].every((count) => count === 0);
  }
}

const rolls = fc.uint8Array({ minLength: 12, maxLength: 12 });
const runs = fc.array(rolls, { maxLength: OPERATIONS_PER_RUN, size: 'max' });

/**
 * A world has `edit(dice)`, `save(dice)`, `saveAll()`, and `check()`, which throws if the law is
 * broken and returns how many targets it could test. Returns the number of those tests.
 */
export async function simulate(makeWorld, { operations, seed }) {
  const counts = { operations: 0, checks: 0 };
  const property = fc.asyncProperty(rolls, runs, async (start, steps) => {
    const network = new Network();
    const world = makeWorld(network, new Dice(start));
    async function step(act) {
      act();
      await settle();
      if (network.problems.length > 0) throw network.problems[0];
      counts.checks += world.check();
    }
    const open = (index) => network.gates.splice(index, 1)[0]?.();
    const drain = async () => {
      while (network.gates.length > 0) await step(() => open(0));
      expect(network.isIdle, 'a save never ended').toBe(true);
    };

    for (const dice of steps.map((numbers) => new Dice(numbers))) {
      counts.operations++;
      const choice = dice.below(10);
      if (choice < 3) await step(() => world.edit(dice));
      else if (choice < 5) await step(() => world.save(dice).catch(() => {}));
      else await step(() => open(dice.below(network.gates.length || 1)));
    }
    await drain();
    await step(() => world.saveAll());
    await drain();
    expect(world.check(), 'a save that succeeded left a target changed').toBe(world.size);
  });
  for (let round = 0; counts.operations < operations; round++) {
    await fc.assert(property, { seed: seed + round, numRuns: 50 });
  }
  return counts.checks;
}
