import { readFileSync } from 'node:fs';
import { convert } from '../../convert.js';
import { read } from '../office.js';

const readFixture = (name) =>
  read({ bytes: readFileSync(`test/fixtures/files/${name}`), mediaType: 'application/msword' });

const TRACKED = 'Invoices are due within 45 days of delivery.\n\nPrices exclude tax.';
const TEXT_BOX = 'Visitors sign in at the gate.\n\nHard hats must be worn beyond this point.';

it.each([
  [
    'symbol.docx',
    'Give 50 μg once a day.\n\nStore at ≤ 8 degrees.\n\nRing extension 12-34 for help.',
  ],
  [
    'superscript.docx',
    'The limit is 10<sup>6</sup> cells per litre.\n\nThe hall measures 250 m<sup>2</sup>.\n\nThe fee rose to 40<sup>1</sup> euros.',
  ],
  ['tracked.doc', TRACKED],
  ['tracked.rtf', TRACKED],
  ['text-box.doc', TEXT_BOX],
  ['text-box.odt', TEXT_BOX],
  [
    'equation.docx',
    'The area is $A=πr^{2}$ for a round lid.\n\n$$speed=\\frac{distance}{duration}$$',
  ],
  [
    'repeating-rows.docx',
    '| Action | Owner |\n| --- | --- |\n| Replace the smoke alarms | Caretaker |\n| Repaint the stairwell | Contractor |',
  ],
  [
    'merged-cells.docx',
    '| Region | Depot | Vans |\n| --- | --- | --- |\n| North | Leeds | 4 |\n| North | York | 7 |\n| South | Inner A / Inner B<br>1 / 2 | 9 |',
  ],
  [
    'embedded-html.docx',
    '# Inspection report\n\nThe north gutter is cracked and must be replaced.',
  ],
  ['furigana.docx', '会議は大阪で開きます。\n\nReadings: 大阪 (おおさか)'],
  ['form-fields.docx', '☒ Smoker\n\n☐ Diabetic\n\nWard: Cardiology'],
  [
    'header-footer.docx',
    'Rinse the tank twice before filling it.\n\nHeader: Procedure QP-114, revision C\n\nFooter: Valid until 31 March 2027',
  ],
  [
    'comments.docx',
    'The pump runs for ten minutes.\n\nComment by Editor on “The pump runs for ten minutes.”: The supplier now recommends twelve minutes.',
  ],
  ['hidden-text.docx', 'The answer is due on Friday.\n\nContent control text.'],
])('reads %s as its reader sees it', async (name, markdown) => {
  expect(await readFixture(name)).toMatchObject({ markdown, warnings: [] });
});

// One document with every kind of text. LibreOffice saved the docx in the other three formats.
describe('one document in four formats', () => {
  const expected = readFileSync('test/fixtures/files/site-rules.expected.txt', 'utf8').trimEnd();

  it.each(['docx', 'doc'])('reads it from %s', async (extension) => {
    expect(await readFixture(`site-rules.${extension}`)).toMatchObject({
      markdown: expected,
      warnings: [],
    });
  });

  it('reads it from odt', async () => {
    const markdown = expected.replace('^{n} (', '^{n}(');
    expect(await readFixture('site-rules.odt')).toMatchObject({ markdown, warnings: [] });
  });

  it('reads it from RTF, and warns of the ticks that LibreOffice did not save', async () => {
    expect(await readFixture('site-rules.rtf')).toMatchObject({
      markdown: expected.replace('☒ Smoker ☐', 'Smoker '),
      warnings: [{ code: 'unread_part', message: 'The state of a checkbox could not be read.' }],
    });
  });
});

describe('a doc that cannot be read', () => {
  const VERSION_AT = 2;
  const FLAGS_AT = 11;
  function readChanged(change) {
    const bytes = readFileSync('test/fixtures/files/site-rules.doc');
    change(bytes.subarray(bytes.indexOf(Buffer.from('eca5', 'hex'))));
    return convert(bytes, { name: 'a.doc', maxChars: null });
  }

  it.each([
    ['encrypted', (header) => (header[FLAGS_AT] |= 1)],
    ['unsupported', (header) => header.writeUInt16LE(0x68, VERSION_AT)],
    ['corrupt', (header) => header.fill(0x7f, 154, 900)],
  ])('is refused as %s', async (code, change) => {
    await expect(readChanged(change)).rejects.toMatchObject({ code });
  });

  it('warns of an equation that it does not understand', async () => {
    const bytes = readFileSync('test/fixtures/files/site-rules.doc');
    bytes[bytes.indexOf(Buffer.from('0301010300', 'hex'))] = 5;

    const { warnings } = await read({ bytes, mediaType: 'application/msword' });

    expect(warnings).toEqual([
      { code: 'unread_part', message: 'An embedded object (Equation) could not be read.' },
    ]);
  });
});
