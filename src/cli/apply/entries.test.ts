import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../../../test/support/scratch.js';
import { readEntries } from './entries.js';

const read = (text) => readEntries(join(scratchFolder({ 'a.yaml': text }), 'a.yaml'), {});

describe('the files of apply', () => {
  it.each([
    ['a field', 'type: rss\nconfig:\n  url: 7\n', ['config', 'url'], 3],
    ['a missing field, by its parent', '# Note\ntype: rss\nconfig: {}\n', ['config', 'url'], 3],
    [
      'a list item',
      'sources:\n  - filter:\n      include:\n        - a\n        - 7\n',
      ['filter', 'include', '1'],
      5,
    ],
    ['JSON', '[\n {\n  "config": {\n   "a": [\n]\n  },\n  "type": 7\n }\n]', ['type'], 7],
    ['a later document, with CRLF', '---\r\n---\r\nname: a\r\ntype: 7\r\n', ['type'], 4],
  ])('give the line of %s', async (_, text, field, line) => {
    const [entry] = await read(text);

    expect(entry.locate(field)).toMatch(new RegExp(`a.yaml, line ${line}$`));
  });

  it.each([
    ['type: rss\nname: ${NAME}\n', 'line 2: The variable NAME is not set'],
    ['sources: []\nsourcs: []\n', 'line 2: sourcs: There is no such field'],
    ['sources:\n  - type: rss\n  - 7\n', 'line 3: Must be a source or a destination'],
    ['type: rss\ntype: s3\n', 'line 2: duplicated'],
    ['# Nothing\n', 'The file is empty'],
  ])('refuse %j', async (text, message) => {
    await expect(read(text)).rejects.toThrow(message);
  });

  it('are found once through links to folders, and not past a broken link', async () => {
    const folder = scratchFolder({ 'a.yaml': 'type: rss' });
    symlinkSync(scratchFolder({ 'b.yaml': 'type: s3' }), join(folder, 'team'));
    symlinkSync(folder, join(folder, 'loop'));

    expect((await readEntries(folder)).map(({ value }) => value.type)).toEqual(['rss', 's3']);
    symlinkSync('missing', join(folder, 'gone'));
    await expect(readEntries(folder)).rejects.toThrow('a link that leads nowhere');
  });

  it('tell a destination by its embedding', async () => {
    const entries = await read('- type: rss\n- type: pgvector\n  embedding: {}\n');

    expect(entries.map(({ list }) => list)).toEqual(['sources', 'destinations']);
  });
});
