import { accept, changes, checkpoint, isChanged, revert, snapshot } from 'changecheck';
import { describe, expect, test } from 'vitest';
import { Box, pathsOf } from '../support/fixtures.js';

describe.each([
  ['plain lines', (fields) => fields],
  ['checkers', (fields) => new Box(fields)],
])('a path that goes on past an index follows the element now there: %s', (_, makeLine) => {
  const summary = ({ l }) => l.map(({ id, q }) => id + q).join();

  function afterUnshift(start = snapshot) {
    const target = { l: [makeLine({ id: 'a', q: 1 })] };
    const started = start(target);
    target.l.unshift(makeLine({ id: 'new', q: 9 }));
    target.l[1].q = 3;
    return { target, started };
  }

  test('revert undoes the change that is listed at that path', () => {
    const { target } = afterUnshift();
    expect(pathsOf(changes(target))).toEqual(['l.0', 'l.1.q']);
    revert(target, 'l.1.q');
    expect([summary(target), pathsOf(changes(target))]).toEqual(['new9,a1', ['l.0']]);
  });

  test("a checkpoint's revert does too", () => {
    const { target, started } = afterUnshift(checkpoint);
    started.revert('l.1.q');
    expect(summary(target)).toBe('new9,a1');
  });

  test('accept takes that change alone', () => {
    const { target } = afterUnshift();
    accept(target, 'l.1.q');
    expect(pathsOf(changes(target))).toEqual(['l.0']);
    revert(target);
    expect(summary(target)).toBe('a3');
  });

  test('reverting inside an added element removes it', () => {
    const { target } = afterUnshift();
    revert(target, 'l.0.q');
    expect(summary(target)).toBe('a3');
  });

  test('it follows through removals and moves, at every level', () => {
    const lines = ['a', 'b', 'c'].map((id) => makeLine({ id, q: 1 }));
    const target = snapshot({ groups: [{ l: [] }, { l: lines }] });
    target.groups.shift();
    lines.reverse().pop();
    for (const line of lines) line.q = 2;
    revert(target, 'groups.0.l.0.q');
    expect(summary(target.groups[0])).toBe('c1,b2');
  });

  test('isChanged stays positional', () => {
    const { target } = afterUnshift();
    expect(isChanged(target, 'l.0.id')).toBe(true);
  });
});

test('a copy that links back to its edited list is followed to its original', () => {
  const list = [];
  list.push({ n: 1, list }, { n: 2, list });
  const target = snapshot({ list });
  list.splice(0, 2, { n: 0, list }, { ...list[0] }, { ...list[1] });
  revert(target, 'list.1.n');
  expect(list.map(({ n }) => n)).toEqual([0, 1, 2]);
});
