// A child that links to its parent: finding the link, and the two ways to declare it.
import {
  blindSpots,
  changedFields,
  isChanged,
  revert,
  saveIfChanged,
  snapshot,
  toJson,
  toMongoUpdate,
  withChangeChecker,
} from 'changecheck';
import { describe, expect, test } from 'vitest';
import { Box, Linked, pathsOf, range, refusal, thrownBy } from '../support/fixtures.js';
import { growthOf } from '../support/growth.js';

const linksIn = (target) =>
  pathsOf(blindSpots(target).filter(({ reason }) => reason.includes('parent')));

function bookOf(count, book = new Box(), Chapter = Box, hold = (chapters) => chapters) {
  book.chapters = hold(range(count, (n) => new Chapter({ id: `${book.id}${n}`, text: '', book })));
  return book;
}

describe('blindSpots lists an undeclared link', () => {
  class Chapters extends withChangeChecker(Array) {}

  describe.each([
    ['a checker', () => new Box()],
    ['a plain object', () => ({})],
  ])('to %s', (_, parent) => {
    test.each([
      ['an array', (chapters) => chapters],
      ['a Map', (chapters) => new Map(chapters.entries())],
      ['a plain object', (chapters) => ({ ...chapters })],
      ['a list that is a checker', (chapters) => Chapters.from(chapters)],
    ])('that holds its children in %s', (_, hold) => {
      expect(linksIn(bookOf(2, parent(), Box, hold))).toEqual([
        'chapters.0.book',
        'chapters.1.book',
      ]);
    });

    test('that holds them in a Set, and names the remedies', () => {
      const book = bookOf(1, parent(), Box, (chapters) => new Set(chapters));
      expect(blindSpots(book)).toEqual([
        {
          path: ['chapters', ...book.chapters, 'book'],
          reason: expect.stringMatching(/use ignore.*changeEntityKey/),
        },
      ]);
    });

    test('from a child', () => {
      const [first] = bookOf(2, parent()).chapters;
      expect(linksIn(first)).toEqual(['book', 'book.chapters.1.book']);
    });

    test('from a list of the children', () => {
      expect(linksIn(bookOf(2, parent()).chapters)).toEqual(['0.book', '1.book']);
    });

    test('below the target, where a child is also held elsewhere', () => {
      const book = bookOf(1, parent());
      expect(linksIn({ recent: [...book.chapters], books: [book] })).toEqual(['recent.0.book']);
    });

    test('that also holds one child in a field', () => {
      const book = bookOf(2, Object.assign(parent(), { open: null }));
      book.open = book.chapters[1];
      expect(linksIn(book)).toEqual(['open.book', 'chapters.0.book']);
    });

    test.each([
      ['the parent', (book) => book],
      ['a child', (book) => book.chapters[0]],
    ])('in linear time, from %s', async (_, pick) => {
      const growth = await growthOf(200, (count) => {
        const target = { shelf: pick(bookOf(count, parent())) };
        return () => expect(blindSpots(target)).toHaveLength(count);
      });
      expect(growth).toBeLessThan(1.2);
    });
  });

  test('two levels up, and through a field on the way down', () => {
    const sheet = new Box();
    const rowOf = () => new Box({ cells: [new Box({ sheet, style: new Box({ sheet }) })] });
    sheet.body = new Box({ rows: [rowOf()] });
    const [cell] = sheet.body.rows[0].cells;
    const path = 'body.rows.0.cells.0';
    expect(linksIn(sheet)).toEqual([`${path}.sheet`, `${path}.style.sheet`]);
    expect(linksIn(cell)).toEqual(['sheet', 'style.sheet']);
  });

  test('from an only child', () => {
    expect(linksIn(bookOf(1).chapters[0])).toEqual(['book']);
  });

  test('in a chain of 30,000', () => {
    const root = new Box();
    for (let depth = 0, parent = root; depth < 30_000; depth++) {
      parent.children = [(parent = new Box({ parent: depth === 29_999 ? parent : null }))];
    }
    expect(blindSpots(root).map(({ path }) => path.length)).toEqual([60_001]);
  });
});

test('it lists no link that is declared, and none that leads to no parent', () => {
  const under = (changeOptions) => Object.assign(class extends Box {}, { changeOptions });
  const [user, shared, own] = [new Box(), new Box(), new Box()];
  user.profile = new Box({ user });
  own.meta = { own };
  const targets = [
    bookOf(2, new Box(), under({ ignore: ['book'] })),
    bookOf(2, {}, under({ byReference: ['book'] })),
    bookOf(2, new Linked({ id: 1 })),
    user,
    { users: [user] },
    new Box({ shared, lines: [new Box({ shared }), new Box({ shared })] }),
    own,
  ];
  expect(targets.flatMap(linksIn)).toEqual([]);
});

test.each([toJson, toMongoUpdate])('the error for a cycle names the remedies', (write) => {
  const error = thrownBy(() => write(bookOf(1)));
  expect(error).toMatchObject(refusal('NOT_JSON', ['chapters', 0, 'book']));
  expect(error.message).toMatch(/parent.*ignore.*changeEntityKey/);
  expect(error.message).not.toContain('toJSON');
});

describe('a declared link', () => {
  class Ignoring extends Box {
    static changeOptions = { ignore: ['book'] };
  }
  class Referring extends Box {
    static changeOptions = { byReference: ['book'] };
  }

  function open(Book, Chapter) {
    const books = ['a', 'b'].map((id) => bookOf(2, new Book({ id }), Chapter));
    const chapters = books.flatMap((book) => book.chapters);
    for (const target of [...books, ...chapters]) snapshot(target);
    const move = () =>
      books[1].chapters.push(Object.assign(books[0].chapters.pop(), { book: books[1] }));
    return { books, chapters, move };
  }

  async function saveEach(targets, read = ({ json }) => json()) {
    const written = [];
    for (const target of targets) await saveIfChanged(target, (save) => written.push(read(save)));
    return written;
  }

  describe.each([
    ['ignore', Box, Ignoring, () => ({})],
    ['a key on the parent', Linked, Box, (book) => ({ book })],
  ])('under %s, with the parent saved whole', (kind, Book, Chapter, linkTo) => {
    const chapter = (id, book, text = '') => ({ id, text, ...linkTo(book) });

    test('an edit changes its chapter and its book, and no other', async () => {
      const { books, chapters } = open(Book, Chapter);
      chapters[1].text = 'typed';
      expect([...books, ...chapters].filter((each) => isChanged(each))).toEqual([
        books[0],
        chapters[1],
      ]);
      expect(await saveEach([...books, ...books])).toEqual([
        { id: 'a', chapters: [chapter('a0', 'a'), chapter('a1', 'a', 'typed')] },
      ]);
    });

    test('a move writes both books', async () => {
      const { books, move } = open(Book, Chapter);
      move();
      expect(await saveEach([...books, ...books])).toEqual([
        { id: 'a', chapters: [chapter('a0', 'a')] },
        { id: 'b', chapters: ['b0', 'b1', 'a1'].map((id) => chapter(id, 'b')) },
      ]);
    });

    test('revert of both books undoes a move, but for a link that is ignored', () => {
      const { books, chapters, move } = open(Book, Chapter);
      move();
      for (const book of books) revert(book);
      expect(books.flatMap((book) => book.chapters)).toEqual(chapters);
      expect(chapters[1].book.id).toBe(kind === 'ignore' ? 'b' : 'a');
    });
  });

  describe.each([
    ['a key on both', Linked, Linked],
    ['byReference', Box, Referring],
  ])('under %s, with a file for each child', (kind, Book, Chapter) => {
    test('only the edited chapter is written', async () => {
      const { chapters } = open(Book, Chapter);
      chapters[1].text = 'typed';
      const read = ({ target, fields }) => [target.id, fields];
      expect(await saveEach([...chapters, ...chapters], read)).toEqual([['a1', { text: 'typed' }]]);
    });

    test('a move is a change of the chapter, which revert undoes', () => {
      const { books, chapters, move } = open(Book, Chapter);
      move();
      expect(changedFields(chapters[1]).book).toBe(books[1]);
      for (const target of [chapters[1], ...books]) revert(target);
      expect(books.flatMap((book) => book.chapters)).toEqual(chapters);
      expect([chapters[1].book.id, isChanged(books[0])]).toEqual(['a', false]);
    });

    test('JSON has the keys, or else is refused', async () => {
      const { books, chapters, move } = open(Book, Chapter);
      move();
      const saving = saveEach([...books, ...chapters]);
      if (kind === 'byReference') return expect(saving).rejects.toMatchObject(refusal('NOT_JSON'));
      expect(await saving).toEqual([
        { id: 'a', chapters: ['a0'] },
        { id: 'b', chapters: ['b0', 'b1', 'a1'] },
        { id: 'a1', text: '', book: 'b' },
      ]);
    });
  });
});

test('6,000 rows that link to a plain parent are refused, and one among as many is not', () => {
  const book = bookOf(6000, {});
  expect(thrownBy(() => snapshot(book))).toMatchObject(refusal('LIMIT', ['book']));
  for (const chapter of book.chapters.slice(1)) delete chapter.book;
  expect(isChanged(snapshot(book))).toBe(false);
});

test('rows that share the nodes of a plain parent each see its edits, and their own', async () => {
  const book = snapshot(bookOf(50, { title: 'a' }));
  const [first, second] = book.chapters;
  book.title = 'b';
  second.text = 'typed';
  expect(Object.keys(changedFields(second))).toEqual(['text', 'book']);
  await saveIfChanged(book, () => {});
  book.title = 'c';
  revert(first);
  expect([book.title, second.text, isChanged(book)]).toEqual(['b', 'typed', false]);
});
