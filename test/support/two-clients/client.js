// A client does each step with the library and with the model, and checks that the two agree.
import { deepStrictEqual, fail, ok, rejects, strictEqual } from 'node:assert';
import { isDeepStrictEqual } from 'node:util';
import { isChanged, rebase, saveIfChanged, transaction } from 'changecheck';
import { clone, inOneOrder, merge, rowOf, uidsOf } from './model.js';
import { VersionConflict } from './stores.js';
import { documentOf, TARGETS } from './targets.js';

const FAILURE = new Error('the store failed');
const OUTSIDE = { saveIfChanged, transaction };

function unlessOurFailure(error) {
  if (error !== FAILURE) throw error;
}

const MODEL_TOOLS = (document) => ({
  makeRow: (row) => row,
  link: (id) => id,
  rowOf: (uid) => rowOf(document, uid),
});

export class Client {
  /** @param world Has the store, the dice, the other client and the counts of what happened. */
  constructor(kind, world) {
    const { document, format } = world.store;
    this.world = world;
    this.hasOrder = format !== 'child rows';
    const options = {
      matchBy: [{ path: 'rows', key: 'id' }],
      unordered: this.hasOrder ? [] : ['rows'],
    };
    this.memory = TARGETS[kind](clone(document), options);
    /** The model: what the store is known to hold, and what memory should hold. */
    this.known = clone(document);
    this.ours = clone(document);
  }

  edit(kind = this.world.dice.below(7)) {
    const { dice } = this.world;
    const { rows } = this.ours;
    const [n, from, to] = [
      dice.below(3),
      dice.below(rows.length || 1),
      dice.below(rows.length + 1),
    ];
    const field = dice.pick(['text', 'qty']);
    const uid = ++this.world.lastUid;
    const id = this.memory.needsKeys || dice.below(2) ? { id: `tmp${uid}` } : {};
    this.world.firstIds.set(uid, id.id);
    const editRow = (_, { rowOf }) => rows[from] && (rowOf(rows[from].uid)[field] = n);
    const recipe = [
      (document, { makeRow }) =>
        document.rows.splice(to, 0, makeRow({ ...id, uid, text: 0, qty: 0, maker: n })),
      (document) => document.rows.splice(from, 1),
      (document) => document.rows.splice(to, 0, ...document.rows.splice(from, 1)),
      editRow,
      editRow,
      (document) => (n ? (document.meta[field] = n) : delete document.meta[field]),
      (document, { link }) =>
        field === 'text' ? (document.title = n) : (document.owner = link(n)),
    ][kind];
    this.memory.edit(recipe);
    recipe(this.ours, MODEL_TOOLS(this.ours));
    this.check();
  }

  editAFewTimes() {
    for (let count = this.world.dice.below(3); count > 0; count--) this.edit();
  }

  check() {
    const { target } = this.memory;
    deepStrictEqual(documentOf(target), this.ours);
    this.memory.check();
    if (!isChanged(target))
      deepStrictEqual(this.#comparable(this.ours), this.#comparable(this.known));
  }

  #comparable(document) {
    return this.hasOrder ? document : inOneOrder(document);
  }

  /** The model leaves it to the library where an added row goes, and checks the order of the rest. */
  #expect(document, order) {
    const actual = uidsOf(documentOf(this.memory.target));
    deepStrictEqual(actual.toSorted(), uidsOf(document).toSorted());
    if (order && this.hasOrder)
      deepStrictEqual(
        actual.filter((uid) => order.includes(uid)),
        order,
      );
    this.ours = { ...document, rows: actual.map((uid) => rowOf(document, uid)) };
    this.check();
  }

  rebase() {
    const { store, dice, counts } = this.world;
    const { target, act, forget } = this.memory;
    const model = merge(this.known, this.ours, store.document);
    if (model.hasOrderConflict && this.hasOrder)
      model.conflicts.set('rows', () => (model.order = model.storedOrder));
    const stored = clone(store.document);
    const conflicts = act(() => rebase(target, stored)).map((conflict) => [
      nameOf(conflict, target),
      conflict,
    ]);
    deepStrictEqual(conflicts.map(([name]) => name).sort(), [...model.conflicts.keys()].sort());
    this.known = clone(store.document);
    this.#expect(model.merged, model.order);

    for (const [name, { takeStored }] of dice.below(2) ? conflicts : conflicts.reverse()) {
      counts[name === 'rows' ? 'orderConflicts' : 'conflicts']++;
      if (dice.below(2)) continue;
      act(takeStored);
      if (/^rows\.\d+$/.test(name)) forget(Number(name.slice(5)));
      model.conflicts.get(name)(this.ours);
      this.#expect(this.ours, model.order);
    }
    deepStrictEqual(stored, store.document);
  }

  /** Resolves to false after a version conflict. A quiet save has no edits during it, and does not fail. */
  async save({ tx = OUTSIDE, isQuiet = false } = {}) {
    const { store, dice, counts } = this.world;
    const written = clone(this.ours);
    const fails = !isQuiet && dice.below(6) === 0;
    const replies =
      tx === OUTSIDE ? ['ids', 'whole', 'sorted', 'others'] : ['ids', 'whole', 'sorted'];
    const reply = dice.pick(isQuiet ? replies.slice(0, 2) : replies);
    const { rowsPath = 'rows' } = this.memory;
    let returned;
    const write = async (save) => {
      if (!isQuiet) this.editAFewTimes();
      if (fails) throw FAILURE;
      deepStrictEqual(this.#comparable(store.write(save, rowsPath)), this.#comparable(written));
      if (reply === 'sorted') store.document.rows.sort((a, b) => b.uid - a.uid);
      if (reply === 'others') await this.world.otherThan(this).addRow();
      returned = clone(store.document);
      assignReply(save, this.memory.receive(clone(returned)), reply, rowsPath);
      counts[reply]++;
    };
    try {
      await tx.saveIfChanged(this.memory.target, write);
    } catch (error) {
      if (error !== FAILURE && !(error instanceof VersionConflict)) throw error;
      this.check();
      return error === FAILURE;
    }
    if (returned) {
      const { merged, order } = merge(written, this.ours, returned);
      this.known = returned;
      this.#expect(merged, order);
    }
    return true;
  }

  /** What this client does while the other's reply is on its way. */
  async addRow() {
    this.rebase();
    this.edit(0);
    ok(await this.save({ isQuiet: true }));
  }

  /** A transaction, or a savepoint in `outer`. Its driver may run the callback up to three times. */
  async transact(outer = OUTSIDE, depth = 0) {
    const { dice, counts } = this.world;
    const rollBack = this.#prepareRollback();
    const fails = dice.below(2);
    const work = async (tx) => {
      for (let count = 1 + dice.below(3); count > 0; count--) {
        this.editAFewTimes();
        await (depth < 2 && dice.below(4) === 0 ? this.transact(tx, depth + 1) : this.save({ tx }));
      }
      this.editAFewTimes();
    };
    await outer
      .transaction(async (tx) => {
        await (dice.below(3) ? work(tx) : this.#retry(tx, work, rollBack));
        if (fails) throw FAILURE;
      })
      .catch(unlessOurFailure);
    if (!fails) return;
    counts[depth > 0 ? 'savepoints' : 'rollbacks']++;
    rollBack();
  }

  /** Each attempt but the last fails inside or at its commit, and may leave a save under way. */
  async #retry({ attempt }, work, rollBack) {
    const { dice, counts } = this.world;
    let ended;
    const run = (end) =>
      attempt(async (tx) => {
        if (ended) {
          rollBack();
          await rejects(ended.saveIfChanged(this.memory.target, fail), { code: 'SAVE_FINISHED' });
        }
        await work(tx);
        ended = tx;
        end(tx);
      });
    for (let left = 1 + dice.below(2); left > 0; left--) {
      const [failsInside, straggles] = [dice.below(2), dice.below(2)];
      counts[failsInside ? 'retries' : 'failedCommits']++;
      await run((tx) => {
        if (straggles) void tx.saveIfChanged(this.memory.target, (save) => this.#straggle(save));
        if (failsInside) throw FAILURE;
      }).catch(unlessOurFailure);
    }
    await run(() => {});
  }

  /** Its write goes down with the attempt, although the store acknowledges it. */
  async #straggle({ target, assign }) {
    this.world.counts.stragglers++;
    await new Promise(setImmediate);
    assign({ version: target.version + 1 });
  }

  /** Returns the way to put the store and the model back, and to check that memory has followed. */
  #prepareRollback() {
    const { store, firstIds } = this.world;
    const [document, known, before] = [clone(store.document), this.known, clone(this.ours)];
    const ids = new Map(before.rows.map(({ uid, id }) => [uid, id]));
    return () => {
      store.document = clone(document);
      this.known = known;
      this.ours.version = before.version;
      this.ours.meta.revision = before.meta.revision;
      for (const row of this.ours.rows) {
        const id = ids.has(row.uid) ? ids.get(row.uid) : firstIds.get(row.uid);
        if (id === undefined) delete row.id;
        else row.id = id;
      }
      this.#expect(this.ours);
    };
  }

  async saveAll() {
    this.rebase();
    ok(await this.save({ isQuiet: true }));
    strictEqual(isChanged(this.memory.target), false);
  }

  matchesStore() {
    const documents = [documentOf(this.memory.target), this.world.store.document];
    return isDeepStrictEqual(...documents.map((document) => this.#comparable(document)));
  }
}

function assignReply(save, { version, meta, rows, ...rest }, reply, rowsPath) {
  if (reply !== 'ids') return save.assign({ version, meta, rows, ...rest });
  save.assign({ version, meta });
  for (const { fields, assign } of save.members(rowsPath).added)
    assign({ id: rowOf({ rows }, fields.uid).id });
}

/** The model's name for a conflict, with a row's `uid` in place of its index. */
function nameOf({ path, value, storedValue }, target) {
  const [field, index, ...rest] = path;
  if (field !== 'rows' || path.length === 1) return path.join('.');
  const { uid } = rest.length > 0 ? target.rows[index] : (value ?? storedValue);
  return [field, uid, ...rest].join('.');
}
