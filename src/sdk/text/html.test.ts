import { htmlToMarkdown } from './html-to-markdown.js';

const readPage = (html) => htmlToMarkdown(html, { mainContent: true, acceptChanges: true });
const sentence = (topic) =>
  `This sentence about ${topic} is long enough to count as the running text of a page.`;
const prose = (topic, count = 4) => `<p>${sentence(topic)}</p>`.repeat(count);
const ARTICLE = '<meta property="og:type" content="article">';
const NEWS = '<script type="application/ld+json">{"@type": "NewsArticle"}</script>';

describe('the text of a page', () => {
  it.each([
    ['raised and lowered text', '10<sup>6</sup> H<sub>2</sub>O', '10<sup>6</sup> H<sub>2</sub>O'],
    ['text raised by a style', 'm<span style="vertical-align:super">2</span>', 'm<sup>2</sup>'],
    ['a tracked change as accepted', '<del>30</del><ins>45</ins> days', '45 days'],
    ['an old price as struck', '<s>30</s> 20', '~~30~~ 20'],
    [
      'text struck by a style',
      '<span style="text-decoration:line-through">30</span>45',
      '~~30~~45',
    ],
    ['raised text in code', '<pre>10<sup>6</sup></pre>', '```\n10<sup>6</sup>\n```'],
    [
      'boxes apart',
      'a <span style="display:block">12</span><span style="display:block">34</span>',
      'a 12 34',
    ],
    [
      'what a symbol font shows',
      '50 <font face=Symbol>m</font>g <span style="font-family:Symbol">³&nbsp;µ<i style="font:7pt Times">m</i></span>',
      '50 μg ≥ µ*m*',
    ],
    [
      'the numbers of a list that skips',
      '<ol start=5><li>a<li value=9>b<li>c</ol>',
      '5. a\n\n9. b\n10. c',
    ],
    ['the numbers of a list that counts down', '<ol reversed><li>a<li>b</ol>', '2. a\n\n1. b'],
    ['the numbers of a list from zero', '<ol start=0><li>a<li>b</ol>', '0. a\n1. b'],
    ['a word without its reading', '<ruby>会議<rp>(<rt>かいぎ<rp>)</ruby>は大阪', '会議は大阪'],
    ['a word without its soft hyphens', 'foot&shy;bridge', 'footbridge'],
    ['no hidden text', '<p hidden=hidden>a</p><p style="visibility:hidden">b</p>c', 'c'],
    [
      'MathML as LaTeX',
      '<math><mfrac><msup><mi>r</mi><mn>2</mn></msup><msqrt><msub><mi>a</mi><mi>i</mi></msub></msqrt></mfrac></math>',
      '$\\frac{r^{2}}{\\sqrt{a_{i}}}$',
    ],
    [
      'a rendered formula once',
      '<math><semantics><mi>π</mi><annotation encoding="application/x-tex">\\pi</annotation></semantics></math><span class="katex-html">π</span>',
      '$\\pi$',
    ],
    [
      'the answers of a form, but no password',
      '<p>Ward<select><option>Surgery<option selected>Cardiology</select></p><p>Age<input value=54><input type=password value=x></p>' +
        '<p><input type=checkbox checked>Smoker <input type=radio>Diabetic</p>',
      'Ward Cardiology\n\nAge 54\n\n☒ Smoker ☐ Diabetic',
    ],
    [
      'folded panels',
      '<details><summary>A</summary>b</details><div role=tabpanel hidden>c</div>' +
        '<button aria-expanded=false>D</button><div style="display:none">e</div><div hidden>f</div>',
      'A\n\nb\n\nc\n\nD\n\ne',
    ],
    [
      'a caption and a title row above their table',
      '<table><caption>A</caption><tr><th colspan=2>B<tr><th>c<th>d<tr><td>1<td>2</table>',
      'A\n\nB\n\n| c | d |\n| --- | --- |\n| 1 | 2 |',
    ],
    [
      'two header rows of plain cells as one',
      '<table><tr><td rowspan=2>Town<td colspan=2>2024<tr><td>Men<td>Women<tr><td>A<td>1<td>2</table>',
      '| Town | 2024 Men | 2024 Women |\n| --- | --- | --- |\n| A | 1 | 2 |',
    ],
    [
      'rows with a heading of their own as data',
      '<table><tr><th>a<th>b<tr><th>c<td>1<tr><td colspan=2>2</table>',
      '| a | b |\n| --- | --- |\n| c | 1 |\n| 2 |',
    ],
    [
      'a total last, and no columns for a span past the edge',
      '<table><tfoot><tr><td colspan=99>3</tfoot><thead><tr><th>a<th>b</thead><tr><td>1<td>2</table>',
      '| a | b |\n| --- | --- |\n| 1 | 2 |\n| 3 |',
    ],
  ])('has %s', (_, html, markdown) => {
    expect(readPage(html)).toBe(markdown);
  });

  it('stays struck through in a fragment, where an editor wrote <del>', () => {
    expect(htmlToMarkdown('<del>30</del> 45')).toBe('~~30~~ 45');
  });
});

describe('the main content', () => {
  it('of a news story is its title and body', () => {
    const page = `${NEWS}<h1>Bridge</h1><div><div>${prose('bridges')}
      <figure><figcaption>Photo: agency</figcaption></figure><p><a href="/x">Read another</a></p></div>
      <div class="related-stories">${prose('ferries', 1)}</div></div><div id="comments">${prose('opinions', 9)}</div>`;
    expect(readPage(page)).toBe(['# Bridge', ...Array(4).fill(sentence('bridges'))].join('\n\n'));
  });

  it.each([
    [
      'short replies',
      `<div class="post">${prose('a', 9)}</div><div class="post">${prose('kept', 1)}</div>`,
    ],
    [
      'a table beside the prose',
      `<div>${prose('a')}</div><div><table><tr><th>kept<td>1</table></div>`,
    ],
    ['a box that a script reveals', '<div style="visibility:hidden">kept</div>'],
    ['a line of links in the body', `${prose('a')}<div><a href="/b">kept</a></div>`],
    ['a note in the margin', `<article>${prose('a')}<aside>kept</aside></article>`],
    ['the caption of a figure', `${prose('a')}<figure><figcaption>kept</figcaption></figure>`],
    ['a section named like a widget', `${prose('a')}<section id="sharing"><h2>kept</h2></section>`],
    ['a body in a wrapper named like a widget', `<div class="sharing">${prose('kept', 9)}</div>x`],
    ['posts that need no script', `<h1>Forum</h1><noscript>${prose('kept', 9)}</noscript>`],
  ])('keeps %s, whether or not the page calls itself an article', (_, body) => {
    expect(readPage(body)).toContain('kept');
    expect(readPage(ARTICLE + body)).toContain('kept');
  });

  it('of a shop keeps the price and the reviews', () => {
    const page = `<h1>Kettle</h1><div>€39</div><div>${prose('kettles')}</div><div class="comments">Boils fast</div>`;
    expect(readPage(page)).toMatch(/€39[^]*Boils fast/);
  });

  it('of a short page is not its longer footer', () => {
    expect(readPage(`<main>Closed today</main><footer>${prose('law', 2)}</footer>`)).toBe(
      'Closed today',
    );
  });
});
