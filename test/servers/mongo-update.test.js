// The random documents of the formats' tests, with each update applied by a real server.
import { saveIfChanged, toJson, toMongoUpdate, withOptions } from 'changecheck';
import fc from 'fast-check';
import { BSON } from 'mongodb';
import { expect, test } from 'vitest';
import { mongoClient, newName } from '../support/databases.js';
import { applyEdits, build, LIST_OPTIONS, SETTINGS, WITH_INSTANCES } from '../support/documents.js';
import { Point } from '../support/fixtures.js';

test.each(LIST_OPTIONS)('an update gives the new document: %s', async (_, options) => {
  const documents = mongoClient().db(newName()).collection('documents');
  let lastId = 0;
  const property = fc.asyncProperty(...WITH_INSTANCES, async (plan, edits) => {
    const _id = ++lastId;
    const target = withOptions(build(plan), { ...options, deep: [Point] });
    await saveIfChanged(target, (save) => documents.insertOne({ ...save.mongoUpdate().$set, _id }));
    applyEdits(target, edits);
    const update = toMongoUpdate(target);
    await saveIfChanged(target, (save) => {
      expect(BSON.serialize(save.mongoUpdate())).toEqual(BSON.serialize(update));
    });
    if (Object.keys(update).length > 0) await documents.updateOne({ _id }, update);
    expect(toJson(await documents.findOne({ _id }))).toEqual({ ...toJson(target), _id });
  });
  await fc.assert(property, { ...SETTINGS, numRuns: Math.max(SETTINGS.numRuns, 1000) });
});
