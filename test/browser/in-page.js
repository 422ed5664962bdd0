// Runs in the page, under its Content-Security-Policy, and leaves its findings in the document.
import {
  ChangeChecker,
  changes,
  isChanged,
  revert,
  saveIfChanged,
  snapshot,
  toJsonPatch,
} from 'changecheck';

function allowsEval() {
  try {
    return new Function('return true')();
  } catch {
    return false;
  }
}

function dataFrom(realm) {
  return realm.Object.assign(new realm.Object(), {
    list: realm.Array.of(1),
    map: new realm.Map([['a', 1]]),
    set: new realm.Set([1]),
    at: new realm.Date(0),
    floats: realm.Float32Array.of(1),
    buffer: new realm.ArrayBuffer(1),
    url: new realm.URL('https://example.com/'),
    query: new realm.URLSearchParams('a=1'),
  });
}

async function exercise(realm) {
  const data = dataFrom(realm);
  const checker = Object.assign(new ChangeChecker(), {
    data,
    node: realm.document.body,
    keyed: [1],
  });
  snapshot(checker, {
    ignore: ['node'],
    compareBy: [{ path: 'keyed', key: (list) => Uint8Array.from(list) }],
  });
  checker.data = dataFrom(window);
  const afterEqualSwap = checker.isChanged();
  checker.data = data;
  const edit = () => {
    data.list.push(2);
    data.map.set('a', 2);
    data.set.add(2);
    data.at.setTime(1);
    data.floats[0]++;
    new Uint8Array(data.buffer)[0]++;
    data.url.hash = 'top';
    data.query.set('a', '2');
    checker.keyed.push(2);
  };
  edit();
  const counts = [changes(checker).length, toJsonPatch(checker).length];
  revert(checker);
  const afterRevert = isChanged(checker);
  edit();
  await saveIfChanged(checker, (save) => save.json());
  return { afterEqualSwap, counts, afterRevert, afterSave: isChanged(checker) };
}

const frame = document.body.appendChild(document.createElement('iframe')).contentWindow;
const findings = {
  allowsEval: allowsEval(),
  hasBuffer: 'Buffer' in window,
  own: await exercise(window),
  frame: await exercise(frame),
};
document.body.appendChild(document.createElement('output')).textContent = JSON.stringify(findings);
