import { readFileSync } from 'node:fs';
import {
  openDocument,
  readFile,
  relationships,
  workbook,
} from '../../../../../test/support/office-files.js';
import { chunkText } from '../../../chunking/chunk-span.js';
import { convert } from '../../convert.js';

const fixture = (name) => readFileSync(`test/fixtures/files/${name}`);

function cell(value) {
  if (value === '') return '<c/>';
  if (typeof value === 'number') return `<c><v>${value}</v></c>`;
  return value.startsWith('<c') ? value : `<c t="inlineStr"><is><t>${value}</t></is></c>`;
}
const row = (values, attributes = '') => `<row ${attributes}>${values.map(cell).join('')}</row>`;
const data = (...rows) =>
  `<sheetData>${rows.map((values) => (Array.isArray(values) ? row(values) : values)).join('')}</sheetData>`;
const merges = (...ranges) =>
  `<mergeCells>${ranges.map((range) => `<mergeCell ref="${range}"/>`).join('')}</mergeCells>`;
const readSheet = (sheet, options?) => readFile('a.xlsx', workbook(sheet, options));

describe('saved workbooks', () => {
  it.each([
    ['number-formats.xlsx', '| 4.5% |\n| Price | $1,899.50 |\n| Postcode | 02134 |'],
    ['number-formats.xls', '| 4.5% |\n| Price | $1,899.50 |\n| Postcode | 02134 |'],
    ['notes-links.xlsx', 'B2 (Pallets, 310) by Editor: Excludes the Leeds warehouse.'],
    ['notes-links.xlsx', '[Policy](https://example.com/stock-policy)'],
    ['formulas-unsaved.xlsx', '| Total | =SUM(B2:B3) |'],
    ['merged-cells.xlsx', '| Support | Ben | 2 |\n| Support | Cy | 3 |'],
    ['title-row.xlsx', 'Price list 2025\n\n| Article |'],
  ])('reads %s as it shows', async (name, expected) => {
    expect((await readFile(name, fixture(name))).text).toContain(expected);
  });

  it.each([
    ['title-row.xlsx', '| Article | Colour | Price |'],
    ['numeric-header.xlsx', '| Branch | 2023 | 2024 |'],
  ])('names the columns in every chunk of %s', async (name, header) => {
    const { markdown, chunks } = await convert(fixture(name), { name, maxChars: 500 });
    const texts = chunks
      .map((span) => chunkText(markdown, span))
      .filter((text) => /^\|/m.test(text));
    expect(texts.length).toBeGreaterThan(2);
    expect(texts.filter((text) => !text.includes(header))).toEqual([]);
  });

  it.each(['number-formats.xls', 'number-formats.xlsx'])('refuses half of %s', async (name) => {
    await expect(readFile(name, fixture(name).subarray(0, 2500))).rejects.toMatchObject({
      code: 'corrupt',
    });
  });
});

describe('column names', () => {
  it('joins two header rows below a title', async () => {
    const rows = data(
      ['Staff'],
      ['Town', 2023, '', 2024],
      ['', 'Men', 'Women', 'Men', 'Women'],
      ['Ely', 1, 2, 3, 4],
    );
    const { text } = await readSheet(rows + merges('A1:E1', 'A2:A3', 'B2:C2', 'D2:E2'));
    expect(text).toContain('Staff\n\n| Town | 2023 Men | 2023 Women | 2024 Men | 2024 Women |\n');
  });

  it('keeps one table across an empty row, and starts another at new names', async () => {
    const { text } = await readSheet(
      data(
        ['Item', 'Cost'],
        ['Tea', 3],
        [],
        ['Jam', 4],
        ['Egg', 5],
        [],
        ['Town', 'Size'],
        ['Ely', 6],
      ),
    );
    expect(text).toContain('| Tea | 3 |\n| Jam | 4 |\n| Egg | 5 |\n\n| Town | Size |\n| --- |');
  });

  it.each([
    [
      ',2023,,2024,\nTown,Men,Women,Men,Women\nEly,1,2,3,4',
      '| Town | 2023 Men | 2023 Women | 2024 Men | 2024 Women |\n',
    ],
    ['Date:,1 May\na,b,c,d\n1,2,3,4', 'Date: 1 May\n\n| a | b | c | d |\n'],
    [',a,b\nx,yes,no\ny,1,2', '|  | a | b |\n'],
    ['name,age,size\nAnn,n/a,unknown\nBen,1,2', '| name | age | size |\n'],
    ['name,age,size\n,n/a,unknown\nBen,1,2', '| name | age | size |\n'],
  ])('finds them in the CSV %j', async (csv, start) => {
    expect((await readFile('a.csv', csv)).text.slice(0, start.length)).toBe(start);
  });
});

describe('xlsx', () => {
  it('keeps raised text and symbols, and drops phonetic guides', async () => {
    const run = (text, style = '') => `<r><rPr>${style}</rPr><t>${text}</t></r>`;
    const runs =
      run('10') +
      run('6', '<vertAlign val="superscript"/>') +
      run(' m', '<rFont val="Symbol"/>') +
      run('g');
    const { text } = await readSheet(
      data([`<c t="inlineStr"><is>${runs}<rPh><t>guide</t></rPh></is></c>`]),
    );
    expect(text).toBe('## Data\n\n10<sup>6</sup> μg\n');
  });

  it('reads the dates of a 1904 workbook', async () => {
    const parts = {
      'xl/styles.xml': '<styleSheet><cellXfs><xf numFmtId="14"/></cellXfs></styleSheet>',
    };
    const { text } = await readSheet(data([366]), {
      settings: '<workbookPr date1904="1"/>',
      parts,
    });
    expect(text).toContain('1905-01-01');
  });

  it('shows formulas in place of the zeros that a library saved, and says so', async () => {
    const formula = (text) => `<c><f t="shared" si="0">${text}</f><v>0</v></c>`;
    const rows = data(['a', 'b'], [1, formula('A2+$A$2')], [2, formula('')]);
    const { text, warnings } = await readSheet(rows, { settings: '<calcPr fullCalcOnLoad="1"/>' });
    expect(text).toContain('| 1 | =A2+$A$2 |\n| 2 | =A3+$A$2 |');
    expect(warnings).toEqual([expect.stringMatching(/no saved result.*Data/)]);
  });

  it('leaves out and names what is hidden, but keeps collapsed and filtered rows', async () => {
    const rows = data(
      ['a', 'b', 'cost'],
      row(['filtered', 1], 'hidden="1"'),
      row(['collapsed', 2], 'hidden="1" outlineLevel="1"'),
      row(['secret', 3], 'hidden="1"'),
    );
    const { text, warnings } = await readSheet(
      `<cols><col min="3" max="3" hidden="1"/></cols>${rows}<autoFilter ref="A1:B2"><filterColumn/></autoFilter>`,
      { moreSheets: '<sheet name="Old" state="hidden" r:id="r0"/>' },
    );
    expect(text).toBe('## Data\n\n| a | b |\n| --- | --- |\n| filtered | 1 |\n| collapsed | 2 |\n');
    expect(warnings).toEqual([
      'Hidden rows or columns are left out: Data.',
      'Hidden sheets are left out: Old.',
    ]);
  });

  it('reads text boxes and footers', async () => {
    const footer =
      '<oddFooter>&amp;L&amp;"Arial"&amp;9R&amp;&amp;D only&amp;RPage &amp;P of &amp;N</oddFooter>';
    const parts = {
      'xl/_rels/sheet.xml.rels': relationships(['drawing', 'drawing.xml']),
      'xl/drawing.xml':
        '<wsDr><twoCellAnchor><sp><txBody><p><r><t>Draft</t></r></p></txBody></sp></twoCellAnchor></wsDr>',
    };
    const { text } = await readSheet(`${data(['x'])}<headerFooter>${footer}</headerFooter>`, {
      parts,
    });
    expect(text).toBe('## Data\n\nx\n\nDraft\n\n## Headers and footers\n\nR&D only\n');
  });

  it('spends nothing on the empty cells of a vast merge', async () => {
    const last = '<row r="1048576"><c r="XFD1048576"><v>2</v></c></row>';
    const { text } = await readSheet(
      data(['Team', '<c r="XFD1"><v>1</v></c>'], ['Support'], last) + merges('A2:XFC1048576'),
    );
    expect(text).toBe('## Data\n\n| Team | 1 |\n| --- | --- |\n| Support |  |\n| Support | 2 |\n');
  });
});

describe('ods', () => {
  const odsCell = (text, attributes = '', more = '') =>
    `<table:table-cell ${attributes}>${more}${text && `<text:p>${text}</text:p>`}</table:table-cell>`;
  const odsRow = (cells, attributes = '') =>
    `<table:table-row ${attributes}>${cells.join('')}</table:table-row>`;
  const readRows = (rows, styles?) =>
    readFile(
      'a.ods',
      openDocument(
        'spreadsheet',
        `<table:table table:name="Data">${rows.join('')}</table:table>`,
        styles,
      ),
    );

  it('reads shown values, merges, notes, raised text and unsaved formulas', async () => {
    const note =
      '<office:annotation><dc:creator>Editor</dc:creator><text:p>Fixed</text:p></office:annotation>';
    const { text, warnings } = await readRows(
      [
        odsRow([odsCell('Item'), odsCell('m<text:span text:style-name="T">2</text:span>')]),
        odsRow([
          odsCell('Rate', 'table:number-rows-spanned="2"'),
          odsCell('4.5%', 'office:value-type="percentage" office:value="0.045"', note),
        ]),
        odsRow(['<table:covered-table-cell/>', odsCell('', 'table:formula="of:=SUM([.B1:.B2])"')]),
        odsRow([odsCell('secret')], 'table:visibility="collapse"'),
      ],
      '<style:style style:name="T" style:family="text"><style:text-properties style:text-position="super 58%"/></style:style>',
    );
    expect(text).toBe(
      '## Data\n\n| Item | m<sup>2</sup> |\n| --- | --- |\n| Rate | 4.5% |\n| Rate | =SUM(B1:B2) |\n\n> Comment on B2 (Rate, 4.5%) by Editor: Fixed\n',
    );
    expect(warnings).toHaveLength(2);
  });

  it('refuses a cell that is repeated a billion times', async () => {
    const rows = [
      odsRow(
        [odsCell('x', 'table:number-columns-repeated="1000"')],
        'table:number-rows-repeated="1000000"',
      ),
    ];
    await expect(readRows(rows)).rejects.toMatchObject({ code: 'too_large' });
  });
});
