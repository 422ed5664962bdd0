// Loads documents into checkers, and saves what changed under a version filter. This is the part to copy.
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { rebase, snapshot, transaction } from 'changecheck';
import { revive } from './model.js';

export class VersionConflict extends Error {}

/**
 * Runs `work` in a transaction, perhaps several times. It is given the `unit` to load and save through.
 * If this rejects, nothing is stored, and the objects read changed again.
 */
export function inTransaction(client, work) {
  return transaction((outer) =>
    client.withSession(async (session) => {
      let result;
      const run = () => outer.attempt(async (tx) => (result = await work({ tx, session })));
      await session.withTransaction(run).catch((error) => commitUntilAnswered(session, error));
      return result;
    }),
  );
}

/** The driver gives up on a commit that may have landed. It is safe to repeat, so ask until the server says. */
async function commitUntilAnswered(session, error) {
  if (!error?.hasErrorLabel?.('UnknownTransactionCommitResult')) throw error;
  await sleep(100);
  await session.commitTransaction().catch((next) => commitUntilAnswered(session, next));
}

export class Repository {
  constructor(collection, Class) {
    this.collection = collection;
    this.Class = Class;
  }

  /** Defaults come after the snapshot, so that the next save stores them whole. */
  async load(_id, unit) {
    return this.#withDefaults(snapshot(await this.#read(_id, unit)));
  }

  /** Merges what is now stored with our edits, and returns the conflicts. Call it after a `VersionConflict`. */
  async refresh(target) {
    const conflicts = rebase(target, await this.#read(target._id));
    const blank = new this.Class();
    // A default that nobody has edited gives way to a value that has been stored since.
    const isDefault = ({ path, oldValue, value }) =>
      path.length === 1 && oldValue === undefined && isDeepStrictEqual(value, blank[path[0]]);
    const open = conflicts.filter((conflict) => !isDefault(conflict));
    for (const { takeStored } of conflicts.filter(isDefault)) takeStored();
    this.#withDefaults(target);
    return open;
  }

  /** Inserts or updates, and resolves to whether there was anything to write. */
  save(target, unit) {
    return this.#within(unit, ({ tx, session }) =>
      tx.saveIfChanged(target, async (save) => {
        const { insertOne, updateOne } = operationFor(save);
        if (insertOne) return this.collection.insertOne(insertOne.document, { session });
        const { filter, update } = updateOne;
        const { matchedCount } = await this.collection.updateOne(filter, update, { session });
        if (matchedCount === 0) throw new VersionConflict('it was changed by someone else');
      }),
    );
  }

  /** A batch counts as saved whole or not at all, and only a transaction makes `bulkWrite` so. */
  saveAll(targets, unit) {
    return this.#within(unit, ({ tx, session }) =>
      tx.saveAllChanged(targets, async (saves) => {
        const result = await this.collection.bulkWrite(saves.map(operationFor), { session });
        if (result.insertedCount + result.matchedCount === saves.length) return;
        throw new VersionConflict('some were changed by someone else');
      }),
    );
  }

  /** A lone write gets a transaction too, since then the server can always tell whether it landed. */
  #within(unit, work) {
    return unit ? work(unit) : inTransaction(this.collection.db.client, work);
  }

  async #read(_id, unit) {
    const document = await this.collection.findOne({ _id }, { session: unit?.session });
    if (!document) throw new Error(`${this.Class.name} ${_id} does not exist`);
    return revive(this.Class, document);
  }

  #withDefaults(target) {
    for (const [name, value] of Object.entries(new this.Class())) {
      if (target[name] === undefined) target[name] = value;
    }
    return target;
  }
}

function operationFor({ target, isNew, mongoUpdate, assign }) {
  const update = mongoUpdate();
  // A marked target names every field, so `$inc` or `$unset` of the version would clash with this.
  const version = (target.version ?? 0) + 1;
  update.$set = { ...update.$set, version };
  delete update.$unset?.version;
  assign({ version });
  if (isNew) return { insertOne: { document: update.$set } };
  // A path such as `lines.1.qty` is only right for the version that it was worked out from.
  return { updateOne: { filter: { _id: target._id, version: target.version ?? null }, update } };
}
