import { equationObject } from '../../../../../../test/support/generated-word.js';
import { read } from './rtf.js';

const FONTS = String.raw`{\fonttbl{\f0\fcharset0 Arial;}{\f1\fcharset2 Symbol;}{\f2\fcharset177 David;}{\f3\fcharset128 MS Mincho;}}`;
const readRtf = (content) => read(Buffer.from(`{\\rtf1\\ansi${FONTS}${content}}`, 'latin1'));

it.each([
  ['reads the Symbol font', String.raw`50 {\f1 m}g {\f1\'a3} 8`, '50 μg ≤ 8'],
  ['reads Hebrew by its code page', String.raw`{\rtlch\af2 \'f9\'ec\'e5\'ed} 45`, 'שלום 45'],
  ['reads characters of two bytes', String.raw`{\f3 \'91\'e5\'8d\'e3}`, '大阪'],
  ['skips what stands in for Unicode', String.raw`\uc2\u22823\'91\'e5 a`, '大 a'],
  ['takes the Unicode form of a pair', String.raw`{\upr{?}{\*\ud{\u960?}}}`, 'π'],
  ['skips binary data that holds a brace', String.raw`a{\pict\bin2 }{}b`, 'ab'],
  ['shows moved text at its new place only', String.raw`{\mvf Soon }pay{\mvt  soon}`, 'pay soon'],
  [
    'reads a ticked box',
    String.raw`{\field{\*\fldinst FORMCHECKBOX {\*\formfield{\fftype1\ffres25\ffdefres1}}}{\fldrslt}} Yes`,
    '☒ Yes',
  ],
  [
    'reads lists that only spell out their marks',
    String.raw`{\pntext\f1\'b7\tab}One\par{\pntext 2.\tab}Two\par`,
    '- One\n\n2. Two',
  ],
  [
    'takes a style that is based on a heading for one',
    String.raw`{\stylesheet{\s2 heading 2;}{\s9\sbasedon2 Annex;}}\s9 Terms\par`,
    '## Terms',
  ],
  [
    'adds no column for the empty cells that follow the last',
    String.raw`\cellx900\cellx1800\intbl A\cell B\cell\cell\row`,
    '| A | B |\n| --- | --- |',
  ],
  [
    'reads a text box once',
    String.raw`a{\shp{\*\shpinst{\shptxt Box\par}}{\shprslt Box}}b`,
    'ab\n\nBox',
  ],
  [
    'reads an equation as Word writes it',
    String.raw`{\mmath{\*\moMath{\mf{\mfPr{\mctrlPr\f0}}{\mnum{\rtlch\f0 {\mr\mscr0\msty2 a}}}{\mden{\f0{\mr b}}}}}{\mmathPict{\pict 00}}}`,
    '$\\frac{a}{b}$',
  ],
  [
    'puts a title row of merged cells above its table',
    String.raw`\trowd\clmgf\cellx1000\clmrg\cellx2000\intbl Stock\cell\cell\row\trowd\cellx1000\cellx2000\intbl A\cell B\cell\row\intbl 1\cell 2\cell\row`,
    'Stock\n\n| A | B |\n| --- | --- |\n| 1 | 2 |',
  ],
])('%s', (_, content, markdown) => {
  expect(readRtf(content)).toEqual({ markdown, warnings: [] });
});

it('reads an object of the equation editor', () => {
  const { markdown } = readRtf(
    String.raw`{\object{\*\objclass Equation.3}{\*\objdata 0105${equationObject().toString('hex')}}}`,
  );

  expect(markdown).toBe('$∑_{i}^{n} (x_{i}+1)$');
});

it.each([
  [
    'An embedded object (Excel.Sheet.8)',
    String.raw`Text{\object{\*\objclass Excel.Sheet.8}{\*\objdata 00}}`,
  ],
  ['An equation that is saved as a picture', String.raw`Text{\mmath {\*\shppict{\pict 00}}}`],
  ['The end of the file, which is cut short,', '{Text'],
  ['Text after the closing brace', String.raw`Text} More\par`],
])('keeps the text and warns: %s', (subject, content) => {
  expect(readRtf(content)).toEqual({
    markdown: 'Text',
    warnings: [{ code: 'unread_part', message: `${subject} could not be read.` }],
  });
});
