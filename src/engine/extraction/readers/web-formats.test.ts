import { readFileSync } from 'node:fs';
import { zip } from '../../../../test/support/generated-files.js';
import { chunkText } from '../../chunking/chunk-span.js';
import { convert } from '../convert.js';

async function extract(name, content = readFileSync(`test/fixtures/files/${name}`), mediaType?) {
  const found = await convert(Buffer.from(content), { name, mediaType, maxChars: 500 });
  const chunks = found.chunks.map((span) => chunkText(found.markdown, span));
  return { ...found, text: found.markdown.toString().trimEnd(), chunks };
}

describe('HTML', () => {
  it('keeps the questions and folded answers of a help page', async () => {
    expect((await extract('accordion.html')).text).toBe(
      '# Help\n\n## How long does delivery take?\n\nParcels arrive within four working days.\n\n' +
        '## Can I pay by invoice?\n\nYes, from the second order.',
    );
  });

  it('keeps the article beside a <main> that holds only the title', async () => {
    expect((await extract('small-main.html')).text).toMatch(/^# Bridge reopens\n\nThe footbridge/);
  });

  it('repeats both header rows in every chunk of a table', async () => {
    const { chunks } = await extract('two-row-header.html');
    expect(chunks.length).toBeGreaterThan(1);
    for (const chunk of chunks)
      expect(chunk).toContain('| Town | 2023 Men | 2023 Women | 2024 Men | 2024 Women |');
  });
});

describe('an encoded picture', () => {
  it('stays in the text and fills no chunk', async () => {
    const { markdown, chunks } = await extract('inline-image.md');
    expect(markdown).toEqual(readFileSync('test/fixtures/files/inline-image.md'));
    expect(chunks).toEqual([expect.stringContaining('The exit is behind the kitchen.')]);
    expect(chunks[0]).not.toContain('base64');
  });

  it('takes none of the words around it', async () => {
    const picture = `(data:image/png;base64,${'QUJD'.repeat(500)})`;
    const { chunks } = await extract('a.md', `Café ![one]${picture} and ![two]${picture} end`);
    expect(chunks).toEqual(['Café ![one]', ' and ![two]', ' end']);
  });
});

describe('a notebook', () => {
  it('is its prose, code and printed results, even when served as JSON', async () => {
    const { text } = await extract('notebook.ipynb', undefined, 'application/json');
    expect(text).toMatch(/^# Rainfall study\n[^]*\nprint\(total\)\n```\n\n```text\n812 mm\n```/);
    expect(text).not.toMatch(/iVBOR|cell_type/);
  });

  it('shows results as a terminal does, and names a cell that it cannot read', async () => {
    const outputs = [{ text: '10%\r\x1b[32m100%\x1b[0m\n' }, { ename: 'KeyError', evalue: 'x' }];
    const cells = [{ cell_type: 'code', source: '', outputs }, { source: 7 }];
    const { text, warnings } = await extract('a.ipynb', JSON.stringify({ cells }));
    expect(text).toBe('```text\n100%\n```\n\n```text\nKeyError: x\n```');
    expect(warnings).toEqual([{ code: 'unread_part', message: expect.stringMatching(/cell 2/) }]);
  });

  it.each(['{"cells": [', '{}'])('is corrupt as %s', async (content) => {
    await expect(extract('a.ipynb', content)).rejects.toMatchObject({ code: 'corrupt' });
  });
});

describe('subtitles', () => {
  it('are whole sentences under their speaker', async () => {
    expect((await extract('talk.vtt')).text).toBe(
      '**Ada:** We moved the launch to the second week of May.',
    );
  });

  it.each([
    [
      'a.srt',
      '1\n00:00:01,000 --> 00:00:02,000\n<i>It costs</i>\n\n2\n00:00:02,000 --> 00:00:03,000\n{\\an8}42\n\n3\n00:00:03,000 --> 00:00:04,000\neuros.\n\n4\n00:00:09,000 --> 00:00:10,000\nR&D < 5',
      'It costs 42 euros.\n\nR&D < 5',
    ],
    [
      'a.vtt',
      'WEBVTT\n\n00:01.000 --> 00:02.000\n \none<00:01.500><c> two</c>\n\nNOTE draft\n\nname\n00:02.000 --> 00:03.000 align:start\none two\n&amp; three',
      'one two & three',
    ],
    [
      'a.srt',
      'Lost time\n\n2\n00:02,000 -> 00:03,000\nif a <b and c> d',
      'Lost time if a \\<b and c> d',
    ],
    [
      'a.vtt',
      'WEBVTT\n\n00:01.000 --> 00:02.000\n<v A>30</v> <v B>45</v>',
      '**A:** 30\n\n**B:** 45',
    ],
    ['a.srt', 'Only a note', 'Only a note'],
  ])('lose their markup and repeats, but no words, in %s', async (name, content, expected) => {
    expect((await extract(name, content)).text).toBe(expected);
  });
});

describe('a book', () => {
  const book = (parts = {}) =>
    zip({
      mimetype: 'application/epub+zip',
      'META-INF/container.xml': '<container><rootfile full-path="text/book.opf"/></container>',
      'text/book.opf':
        '<package><item id="b" href="b.xhtml"/><item id="a" href="%C3%A4.xhtml"/><item id="c" href="c.xhtml"/>' +
        '<itemref idref="a"/><itemref idref="b"/><itemref idref="c"/></package>',
      'text/ä.xhtml': '<p>10<sup>6</sup></p>',
      'text/b.xhtml': '<p><del>30</del><ins>45</ins></p>',
      ...parts,
    });

  it('is its chapters in reading order, and names one that is missing', async () => {
    const { text, warnings } = await extract('a.epub', book());
    expect(text).toBe('10<sup>6</sup>\n\n45');
    expect(warnings).toEqual([{ code: 'unread_part', message: expect.stringMatching(/c\.xhtml/) }]);
  });

  it('is refused when it is copy-protected', async () => {
    const list = '<encryption><CipherReference URI="text/b.xhtml"/></encryption>';
    await expect(
      extract('a.epub', book({ 'META-INF/encryption.xml': list })),
    ).rejects.toMatchObject({ code: 'encrypted' });
  });
});
