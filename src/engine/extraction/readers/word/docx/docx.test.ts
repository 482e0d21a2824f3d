import {
  docxWith,
  equationObject,
  paragraph,
  run,
  wordPart,
} from '../../../../../../test/support/generated-word.js';
import { read } from './docx.js';

const markdownOf = async (body, parts?) => (await read(docxWith(body, parts))).markdown;
const warningsOf = async (body, parts?) =>
  (await read(docxWith(body, parts))).warnings.map(({ message }) => message);
const cell = (text, properties = '') =>
  `<w:tc><w:tcPr>${properties}</w:tcPr>${paragraph(text)}</w:tc>`;
const row = (texts, properties = '') =>
  `<w:tr><w:trPr>${properties}</w:trPr>${texts.map((text) => cell(text)).join('')}</w:tr>`;
const span = (columns) => `<w:gridSpan w:val="${columns}"/>`;
const chunk = (name) => `<w:altChunk r:id="${name}"/>`;

it.each([
  [
    'joins paragraphs whose mark is deleted',
    paragraph('Pay ', '<w:rPr><w:del/></w:rPr>') + paragraph('today.'),
    'Pay today.',
  ],
  [
    'shows moved text at its new place only',
    paragraph(
      `<w:moveFrom>${run('Soon ')}</w:moveFrom>${run('pay')}<w:moveTo>${run(' soon')}</w:moveTo>`,
    ),
    'pay soon',
  ],
  [
    'takes a digit that is raised by hand for an exponent',
    paragraph(run('10') + run('6', '<w:position w:val="6"/>')),
    '10<sup>6</sup>',
  ],
  [
    'reads ticks and boxes of Wingdings',
    paragraph(run('þ¨ü', '<w:rFonts w:ascii="Wingdings"/>')),
    '☒☐✓',
  ],
  [
    'reads a checkbox by its state, not its character',
    paragraph(
      `<w:sdt><w:sdtPr><w14:checkbox><w14:checked w14:val="1"/></w14:checkbox></w:sdtPr><w:sdtContent>${run('R')}</w:sdtContent></w:sdt>`,
    ),
    '☒',
  ],
  ['reads a SYMBOL field', paragraph('<w:fldSimple w:instr="SYMBOL 109 \\f Symbol"/>'), 'μ'],
  [
    'reads an EQ field',
    paragraph('<w:fldSimple w:instr="EQ \\f(1,\\r(3,x))"/>'),
    '$\\frac{1}{\\sqrt[3]{x}}$',
  ],
  ['keeps text from being taken for Markdown', paragraph('# 2 * 3'), '\\# 2 \\* 3'],
  [
    'keeps the text of a link to a place that is no heading',
    paragraph(`<w:hyperlink w:anchor="x">${run('below')}</w:hyperlink>`),
    'below',
  ],
  [
    'joins the marked header rows of a table, and leaves out a deleted row',
    `<w:tbl>${row(['Dose', 'Age'], '<w:tblHeader/>')}${row(['mg', 'years'], '<w:tblHeader/>')}${row(['9', '9'], '<w:del/>')}${row(['5', '12'])}</w:tbl>`,
    '| Dose mg | Age years |\n| --- | --- |\n| 5 | 12 |',
  ],
  [
    'keeps a value under its name where borders do not line up',
    `<w:tbl><w:tr>${cell('A', span(2))}${cell('B')}</w:tr><w:tr>${cell('1')}${cell('2', span(2))}</w:tr></w:tbl>`,
    '| A | B |\n| --- | --- |\n| 1 | 2 |',
  ],
])('%s', async (_, body, markdown) => {
  expect(await markdownOf(body)).toBe(markdown);
});

it('leaves out text that a style hides, with its footnote', async () => {
  const styles = wordPart(
    'styles',
    '<w:style w:styleId="A"><w:rPr><w:vanish/></w:rPr></w:style><w:style w:styleId="B"><w:basedOn w:val="A"/></w:style>',
  );
  const footnotes = wordPart('footnotes', `<w:footnote w:id="1">${paragraph('Note')}</w:footnote>`);
  const hidden = paragraph(
    `${run('Answer')}<w:r><w:footnoteReference w:id="1"/></w:r>`,
    '<w:pStyle w:val="B"/>',
  );

  expect(
    await markdownOf(paragraph('Question') + hidden, {
      'styles.xml': styles,
      'footnotes.xml': footnotes,
    }),
  ).toBe('Question');
});

it('does not count a deleted item, and starts a list again where it says so', async () => {
  const numbering = wordPart(
    'numbering',
    '<w:abstractNum w:abstractNumId="0"><w:lvl w:ilvl="0"><w:start w:val="1"/><w:numFmt w:val="upperRoman"/><w:lvlText w:val="Part %1"/></w:lvl></w:abstractNum>' +
      '<w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>' +
      '<w:num w:numId="2"><w:abstractNumId w:val="0"/><w:lvlOverride w:ilvl="0"><w:startOverride w:val="9"/></w:lvlOverride></w:num>',
  );
  const item = (content, list, mark = '') =>
    paragraph(content, `<w:numPr><w:numId w:val="${list}"/></w:numPr>${mark}`);
  const body =
    item('a', 1) +
    item(`<w:del>${run('x')}</w:del>`, 1, '<w:rPr><w:del/></w:rPr>') +
    item('b', 1) +
    item('c', 2);

  expect(await markdownOf(body, { 'numbering.xml': numbering })).toBe(
    '- Part I a\n- Part II b\n- Part IX c',
  );
});

it('keeps a header once, and leaves out one that is switched off', async () => {
  const reference = (type, id) => `<w:headerReference w:type="${type}" r:id="header${id}.xml"/>`;
  const header = (text) => wordPart('hdr', paragraph(text));
  const body =
    paragraph('Text', `<w:sectPr>${reference('default', 1)}</w:sectPr>`) +
    `<w:sectPr>${reference('default', 2)}${reference('first', 3)}</w:sectPr>`;
  const parts = {
    'header1.xml': header('Rev C'),
    'header2.xml': header('Rev C'),
    'header3.xml': header('Rev A'),
  };

  expect(await markdownOf(body, parts)).toBe('Text\n\nHeader: Rev C');
});

it.each([
  ['chunk.rtf', '{\\rtf1 Inner text}'],
  ['chunk.txt', 'Inner text'],
  ['chunk.docx', docxWith(paragraph('Inner text'))],
  ['chunk.mht', 'MIME-Version: 1.0\nContent-Type: text/html\n\n<p>Inner text</p>'],
])('reads the embedded %s in its place', async (name, content) => {
  const body = paragraph('Before') + chunk(name) + paragraph('After');

  expect(await markdownOf(body, { [name]: content })).toBe('Before\n\nInner text\n\nAfter');
});

it.each([
  ['An embedded file (word/chunk.docx)', chunk('chunk.docx'), { 'chunk.docx': 'PK\x03\x04 cut' }],
  [
    'An embedded object (Excel.Sheet.12)',
    paragraph('<w:r><w:object><o:OLEObject ProgID="Excel.Sheet.12"/></w:object></w:r>'),
    {},
  ],
  [
    'A character of a symbol font (Webdings)',
    paragraph('<w:r><w:sym w:font="Webdings" w:char="F0E0"/></w:r>'),
    {},
  ],
  ['A damaged part (word/comments.xml)', paragraph('Text'), { 'comments.xml': '<w:comments><w:c' }],
  [
    'The text after a damaged field',
    paragraph(`<w:r><w:fldChar w:fldCharType="begin"/></w:r>${run('Lost')}`),
    {},
  ],
])('warns: %s', async (subject, body, parts) => {
  expect(await warningsOf(body, parts)).toEqual([`${subject} could not be read.`]);
});

it('reads an object of the equation editor', async () => {
  const body = paragraph(
    '<w:r><w:object><o:OLEObject ProgID="Equation.3" r:id="oleObject.bin"/></w:object></w:r>',
  );

  expect(await markdownOf(body, { 'oleObject.bin': equationObject() })).toBe(
    '$∑_{i}^{n} (x_{i}+1)$',
  );
});

it('refuses a body that lacks an end tag', async () => {
  await expect(markdownOf('<w:p><w:r><w:t>Text</w:p>')).rejects.toThrow('lacks an end tag');
});

it('refuses a cell that spans a billion columns', async () => {
  const table = `<w:tbl><w:tr>${cell('a', span(1e9))}${cell('b')}</w:tr></w:tbl>`;

  await expect(markdownOf(table)).rejects.toMatchObject({ code: 'too_large' });
});
