import { readFileSync } from 'node:fs';
import {
  openDocument,
  presentation,
  readFile,
  relationships,
} from '../../../../../test/support/office-files.js';

describe('pptx', () => {
  const run = (text, style = '<a:rPr/>') => `<a:r>${style}<a:t>${text}</a:t></a:r>`;
  const shape = (runs, type = '') =>
    `<p:sp><p:nvSpPr><p:nvPr>${type && `<p:ph type="${type}"/>`}</p:nvPr></p:nvSpPr><p:txBody><a:p>${runs}</a:p></p:txBody></p:sp>`;
  const slide = (shapes, attributes = '') =>
    `<p:sld ${attributes}><p:cSld><p:spTree>${shapes}</p:spTree></p:cSld></p:sld>`;
  const readSlides = (slides, parts?) => readFile('a.pptx', presentation(slides, parts));

  it.each([
    ['title-last.pptx', '## Hiring\n\nTwo welders start'],
    ['slide-order.pptx', 'count the till.\n\nSecond, switch off the lights.\n\nThird'],
  ])('reads %s from its title down', async (name, expected) => {
    const { text } = await readFile(name, readFileSync(`test/fixtures/files/${name}`));
    expect(text).toContain(expected);
  });

  it('keeps lowered text, symbols, links, equations and speaker notes', async () => {
    const fraction =
      '<m:f><m:num><m:r><m:t>𝑎</m:t></m:r></m:num><m:den><m:r><m:t>2</m:t></m:r></m:den></m:f>';
    const runs = [
      run('CO'),
      run('2', '<a:rPr baseline="-25000"/>'),
      run(' 50 \uf06dg ', '<a:rPr><a:sym typeface="Symbol"/></a:rPr>'),
      run('rule ', '<a:rPr><a:hlinkClick r:id="r0"/></a:rPr>'),
      `<mc:AlternateContent><mc:Choice><a14:m><m:oMath>${fraction}</m:oMath></a14:m></mc:Choice></mc:AlternateContent>`,
    ];
    const { text } = await readSlides([slide(shape(runs.join('')))], {
      'ppt/_rels/0.xml.rels': relationships(
        ['hyperlink', 'https://example.com/a b'],
        ['notesSlide', 'notes.xml'],
      ),
      'ppt/notes.xml': slide(shape(run('Speak slowly'), 'body') + shape(run('1'), 'sldNum')),
    });
    expect(text).toBe(
      'CO<sub>2</sub> 50 μg [rule](https://example.com/a%20b) $\\frac{a}{2}$\n\n> Speak slowly\n',
    );
  });

  it('keeps a footer once, and names hidden and damaged slides', async () => {
    const footer = shape(run('Internal'), 'ftr');
    const { text, warnings } = await readSlides([
      slide(footer + shape(run('Plan'), 'title')),
      slide(shape(run('secret')), 'show="0"'),
      slide(footer + shape(run('Untitled'))),
      '<p:sld><p:cSld>',
    ]);
    expect(text).toBe('## Plan\n\n## Slide 3\n\nUntitled\n\n## Headers and footers\n\nInternal\n');
    expect(warnings).toEqual([
      expect.stringMatching(/^Damaged.*slide 4/),
      'Hidden slides are left out: slide 2.',
    ]);
  });
});

describe('odp', () => {
  const frame = (text, attributes) =>
    `<draw:frame ${attributes}><draw:text-box><text:p>${text}</text:p></draw:text-box></draw:frame>`;

  it('reads a slide from its title down, with its equation, notes and footer', async () => {
    const shapes = [
      frame('Second', 'svg:x="1cm" svg:y="2in"'),
      frame('First', 'svg:x="1cm" svg:y="3cm"'),
      frame('Plan', 'presentation:class="title" svg:y="9cm"'),
      '<draw:frame svg:y="8cm"><draw:object xlink:href="./Object 1"/></draw:frame>',
      `<presentation:notes>${frame('Speak slowly', 'presentation:class="notes"')}</presentation:notes>`,
    ];
    const body =
      '<presentation:footer-decl presentation:name="f">Internal</presentation:footer-decl>' +
      `<draw:page presentation:use-footer-name="f">${shapes.join('')}</draw:page>` +
      `<draw:page draw:style-name="H">${frame('secret', '')}</draw:page>`;
    const hidden =
      '<style:style style:name="H" style:family="drawing-page"><style:drawing-page-properties presentation:visibility="hidden"/></style:style>';
    const parts = { 'Object 1/content.xml': '<math><mfrac><mi>a</mi><mn>2</mn></mfrac></math>' };
    const { text, warnings } = await readFile(
      'a.odp',
      openDocument('presentation', body, hidden, parts),
    );
    expect(text).toBe(
      '## Plan\n\nFirst\n\nSecond\n\n$\\frac{a}{2}$\n\n> Speak slowly\n\n## Headers and footers\n\nInternal\n',
    );
    expect(warnings).toEqual(['Hidden slides are left out: slide 2.']);
  });
});
