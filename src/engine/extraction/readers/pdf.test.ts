import { readFileSync } from 'node:fs';
import {
  cells,
  paragraph,
  pdfDocument,
  rule,
  text,
} from '../../../../test/support/generated-pdf.js';
import { read, readPdfPages } from './pdf.js';

const readBytes = (bytes) => read({ bytes, mediaType: 'application/pdf' });
const readFixture = async (name) =>
  (await readBytes(readFileSync(`test/fixtures/files/${name}`))).markdown;
const readPages = async (...pages) => (await readBytes(pdfDocument(pages))).markdown;

const LINES = [
  'The tenant keeps the stairs clear and reports',
  'any damage to the landlord within a week.',
];
const BODY = paragraph(72, 600, LINES);
const SENTENCE = LINES.join(' ');
const FULL_PICTURE = 'q 612 0 0 792 0 0 cm /Im Do Q\n';

describe('words', () => {
  it('keeps the order of the letters in an Arabic ligature', async () => {
    expect(await readFixture('arabic.pdf')).toBe(
      'السلام على الطلاب خلال الاجتماع الأول في المدرسة',
    );
  });

  it('mends words, ranges and codes that are broken at the end of a line', async () => {
    expect(await readFixture('hyphens.pdf')).toMatch(
      /maintenance schedule.*well-known.*10-20 bar.*AB-1234/,
    );
  });

  it('keeps a hyphen that the document also writes within a line', async () => {
    const lines = ['The co-op sells to every other co-', 'op, both pre-', 'and post-war.'];
    expect(await readPages(paragraph(72, 600, lines))).toBe(
      'The co-op sells to every other co-op, both pre- and post-war.',
    );
  });

  it('mends a word that is broken at the end of a page, past a footnote', async () => {
    const first = paragraph(72, 300, [LINES[0], 'any damage at once to the office of mainte-']);
    expect(
      await readPages(first + text(72, 200, 'A note.', { size: 7 }), text(72, 600, 'nance staff.')),
    ).toMatch(/maintenance staff\.\n\nA note\.$/);
  });

  it('marks raised and lowered text', async () => {
    const content =
      'BT /R 10 Tf 72 600 Td (Add 10) Tj /R 7 Tf 4 Ts (6) Tj /R 10 Tf 0 Ts ( cells to H) Tj /R 7 Tf -2 Ts (2) Tj /R 10 Tf 0 Ts (O) Tj ET';
    expect(await readPages(content)).toBe('Add 10<sup>6</sup> cells to H<sub>2</sub>O');
  });

  it('marks text that is struck out, but not text that is underlined', async () => {
    const content =
      text(72, 600, 'Pay within 3045 days') + rule(119, 603, 130, 603) + rule(130, 598, 141, 598);
    expect(await readPages(content)).toBe('Pay within ~~30~~45 days');
  });

  it('keeps text from passing for Markdown', async () => {
    expect(await readPages(text(72, 600, '# 2*3 <b>'))).toBe('\\# 2\\*3 \\<b>');
  });

  it('reads a ligature that only the name of its glyph explains', async () => {
    const reading = await readBytes(
      pdfDocument([BODY + text(72, 500, 'Send a noti\x1fcation.', { font: 'L' })]),
    );
    expect(reading).toMatchObject({
      markdown: `${SENTENCE}\n\nSend a notification.`,
      warnings: [],
    });
  });

  it('reads a page whose text runs upwards', async () => {
    expect(await readPages({ content: `0 1 -1 0 700 0 cm ${BODY}`, entries: '/Rotate 90' })).toBe(
      SENTENCE,
    );
  });
});

describe('hidden text', () => {
  const secret = text(72, 500, 'Secret');

  it.each([
    ['invisible', `q 3 Tr ${secret} Q`],
    ['white on white', `q 1 g ${secret} Q`],
    ['under a black bar', `${secret} 60 490 200 30 re f`],
    ['off the page', text(700, 500, 'Secret')],
    ['too small to see', text(72, 500, 'Secret', { size: 0.5 })],
    ['in a layer that is off', `/OC /Off BDC ${secret} EMC`],
  ])('is left out when it is %s', async (_, hidden) => {
    expect(await readPages(BODY + hidden)).toBe(SENTENCE);
  });

  it.each([
    ['white on black', `60 490 200 30 re f 1 g ${secret}`],
    ['inside a frame that is painted later', `${secret} 60 490 200 30 re 62 492 196 26 re f*`],
    ["a scan's text layer", `${FULL_PICTURE} 3 Tr ${secret}`],
  ])('is not what is %s', async (_, content) => {
    expect(await readPdfPages(pdfDocument([content]))).toEqual([
      { markdown: 'Secret', needsOcr: false },
    ]);
  });
});

describe('layout', () => {
  it('gives a running header once, after the text, and no page numbers', async () => {
    const markdown = await readFixture('running-header.pdf');
    expect(markdown).toMatch(
      /^Apples are picked[^]*taken hold\.\n\nGarden handbook, internal edition$/,
    );
    expect(markdown).not.toMatch(/Page \d|handbook[^]*handbook/);
  });

  it('drops only the numbers in a margin that count the pages', async () => {
    const pages = (numbers) => numbers.map((number) => BODY + text(300, 40, number));
    expect(await readPages(...pages(['41', '42']))).toBe(`${SENTENCE}\n\n${SENTENCE}`);
    expect(await readPages(...pages(['940', '75']))).toBe(
      `${SENTENCE}\n\n940\n\n${SENTENCE}\n\n75`,
    );
  });

  it('leaves a header that names a part of the document where the part starts', async () => {
    const pages = ['Ann', 'Ann', 'Ann', 'Bob'].map(
      (name) => text(72, 750, `Account of ${name}`) + BODY,
    );
    expect((await readPages(...pages)).split('\n\n')).toEqual([
      'Account of Ann',
      SENTENCE,
      SENTENCE,
      SENTENCE,
      'Account of Bob',
      SENTENCE,
    ]);
  });

  it('finds headings by their size and weight, and lists and code', async () => {
    const content = [
      text(72, 680, 'Lease', { size: 18 }),
      text(72, 620, 'Duties', { font: 'B' }),
      BODY,
      paragraph(72, 560, ['\x95 Stairs', '\x95 Boiler']),
      text(72, 500, 'if (due)', { font: 'C' }),
      text(84, 488, 'pay();', { font: 'C' }),
    ];
    expect(await readPages(content.join(''))).toBe(
      `# Lease\n\n## Duties\n\n${SENTENCE}\n\n- Stairs\n- Boiler\n\n\`\`\`\nif (due)\n  pay();\n\`\`\``,
    );
  });

  const left = [
    'Apples are picked by hand in autumn',
    'and stored in a cool and dark cellar',
    'so that they keep all winter long.',
  ];
  const right = [
    'Seeds are sown in trays in the spring',
    'and kept under glass until the frost',
    'has passed and the soil is warm.',
  ];

  it.each([
    ['the right one first', paragraph(320, 600, right) + paragraph(72, 600, left)],
    [
      'row by row',
      left
        .map((line, row) => text(72, 600 - row * 12, line) + text(320, 600 - row * 12, right[row]))
        .join(''),
    ],
  ])('reads two columns in order when the file gives them %s', async (_, content) => {
    expect(await readPages(content)).toBe(`${left.join(' ')}\n\n${right.join(' ')}`);
  });
});

describe('tables', () => {
  const header = ['Town', 'Women', 'Men'];
  const rows = [
    ['Leeds', '1,200', '4.5%'],
    ['York', '310', '0.7%'],
  ];
  const HEADER = '| Town | Women | Men |\n| --- | --- | --- |';
  const ROWS = '| Leeds | 1,200 | 4.5% |\n| York | 310 | 0.7% |';
  const level = (...ys) => ys.map((y) => rule(72, y, 432, y)).join('');
  const upright = (top, bottom, ...xs) => xs.map((x) => rule(x, top, x, bottom)).join('');

  it.each([
    ['no rules', ''],
    ['every rule', level(600, 580, 560, 540) + upright(600, 540, 72, 192, 312, 432)],
    ['no rules between its rows', level(600, 580, 540) + upright(600, 540, 72, 192, 312, 432)],
  ])('reads a table with %s', async (_, rules) => {
    expect(await readPages(cells(600, [header, ...rows]) + rules)).toBe(`${HEADER}\n${ROWS}`);
  });

  it('joins two header rows, and puts a title above the table', async () => {
    const content = [
      cells(640, [['Staff'], ['Town', '2024'], ['', 'Women', 'Men'], ...rows]),
      level(640, 620, 580, 560, 540) + rule(192, 600, 432, 600),
      upright(640, 540, 72, 432) + upright(620, 540, 192) + upright(600, 540, 312),
    ];
    expect(await readPages(content.join(''))).toBe(
      `Staff\n\n| Town | 2024 Women | 2024 Men |\n| --- | --- | --- |\n${ROWS}`,
    );
  });

  it('repeats the column names where a table goes on to the next page', async () => {
    expect(await readPages(cells(200, [header, ...rows]), cells(700, rows))).toBe(
      `${HEADER}\n${ROWS}\n\n${HEADER}\n${ROWS}`,
    );
  });
});

describe('annotations and forms', () => {
  it('keeps typed text and notes, apart from the running text', async () => {
    expect(await readFixture('annotations.pdf')).toMatch(
      /notice\.\n\n> Comment: Notice was shortened to two months\.\n\n> Comment: .*deposit received in cash\.$/,
    );
  });

  it("shows what a reviewer struck out, and a comment's rich text", async () => {
    const annotations = [
      '/Subtype /StrikeOut /Rect [72 598 90 608] /QuadPoints [72 608 90 608 72 598 90 598] /RC (<p>Say &quot;owe&quot;</p>)',
    ];
    expect(await readPages({ content: text(72, 600, 'Pay rent'), annotations })).toBe(
      '~~Pay~~ rent\n\n> Comment: Say "owe"',
    );
  });

  it('puts the value of a field beside its label', async () => {
    expect(await readFixture('filled-form.pdf')).toContain(
      'Department Field services\n\nFirst day away 14 July 2025\n\n☒ Paid leave\n\n☐ Unpaid leave',
    );
  });

  it('reads a field that the form does not list', async () => {
    const annotations = ['/Subtype /Widget /FT /Tx /T (a) /V (940) /Rect [150 597 250 609]'];
    const file = pdfDocument([{ content: text(72, 600, 'Rent'), annotations }]).toString('latin1');
    const { markdown } = await readBytes(
      Buffer.from(file.replace('/AcroForm', '/Whatever'), 'latin1'),
    );
    expect(markdown).toBe('Rent 940');
  });

  it('shows ticks and the label of a choice, but no hidden field or password', async () => {
    const field = (y, entries) =>
      `/Subtype /Widget /T (f${y}) /Rect [150 ${y - 3} 162 ${y + 9}] ${entries}`;
    const box = '/FT /Btn /AP << /N << /Yes null >> >>';
    const annotations = [
      field(600, `${box} /V /Yes /AS /Yes`),
      field(570, `${box} /V /Off /AS /Off`),
      field(540, '/FT /Ch /Ff 131072 /Opt [[(de) (Germany)]] /V (de)'),
      field(510, '/FT /Tx /Ff 8192 /V (hunter2)'),
      field(480, '/FT /Tx /F 2 /V (internal)'),
    ];
    const content = text(170, 600, 'Paid') + text(170, 570, 'Unpaid') + text(72, 540, 'Country');
    expect(await readPages({ content, annotations })).toBe('☒ Paid\n\n☐ Unpaid\n\nCountry Germany');
  });
});

describe('what cannot be read', () => {
  it('takes a picture for a scan, with a stamp too, but not text, a logo or a blank page', async () => {
    const stamp = text(72, 40, 'Received');
    const letter = [600, 560, 520, 480].map((y) => paragraph(72, y, LINES)).join('');
    const logo = 'q 60 0 0 60 72 700 cm /Im Do Q\n';
    const pages = await readPdfPages(
      pdfDocument([FULL_PICTURE, FULL_PICTURE + stamp, FULL_PICTURE + letter, logo + stamp, '']),
    );
    expect(pages.map(({ needsOcr }) => needsOcr)).toEqual([true, true, false, false, false]);
  });

  it('names the page on which a font does not say what a character is', async () => {
    const { markdown, warnings } = await readBytes(
      pdfDocument([BODY, BODY + text(72, 500, 'Take 50 \x1eg', { font: 'L' })]),
    );
    expect(markdown).toContain('Take 50 \ufffdg');
    expect(warnings).toEqual([{ code: 'unread_part', message: expect.stringContaining('page 2') }]);
  });

  it('names attached files', async () => {
    const names =
      '/Names << /EmbeddedFiles << /Names [(a) << /Type /Filespec /F (prices.xlsx) >>] >> >>';
    const { warnings } = await readBytes(pdfDocument([BODY], names));
    expect(warnings).toEqual([
      { code: 'unread_part', message: expect.stringContaining('prices.xlsx') },
    ]);
  });

  it('names a page that is missing, and reads the rest', async () => {
    const file = pdfDocument([BODY]).toString('latin1').replace('] /Count 1', ' 99 0 R] /Count 2');
    expect(await readBytes(Buffer.from(file, 'latin1'))).toMatchObject({
      markdown: SENTENCE,
      warnings: [{ code: 'unread_pages', message: expect.stringContaining('page 2') }],
    });
  });
});
