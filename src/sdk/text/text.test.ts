import iconv from 'iconv-lite';
import { decodeText } from './decode.js';
import { htmlToMarkdown } from './html-to-markdown.js';
import { codeBlock, escapeMarkdown, markdownTable } from './markdown.js';

describe('decodeText', () => {
  it.each([
    ['windows-1252', 'It’s 5 €'],
    ['windows-1252', 'perché è così'],
    ['windows-1252', '20°C ±1 µm'],
    ['windows-1250', 'Příliš žluťoučký kůň úpěl ďábelské ódy.'],
    ['windows-1251', 'имя;город\nИван;Москва'],
    ['koi8-r', 'Это документ о синхронизации.'],
    ['windows-1254', 'Bu bir Türkçe belgedir, ağaç ışık.'],
    ['windows-1256', 'هذه وثيقة باللغة العربية'],
    ['macintosh', 'Le café est très bon à Besançon.'],
    ['shift_jis', '名前,都市\n田中,東京'],
    ['euc-jp', 'これは日本語の文書です。'],
    ['gbk', '姓名,城市\n张三,北京'],
    ['gbk', '# Title\n\nHello 世界 and more text here.'],
    ['big5', '這是一個關於知識庫同步的文件。'],
    ['cp949', '이것은 한국어 문서입니다.'],
    ['utf-16le', 'Привет мир'],
    ['utf-16le', '这是一个关于知识库同步的文档。\n'],
    ['utf-16be', 'Grüße'],
  ])('recognises undeclared %s: %s', (charset, text) => {
    expect(decodeText(iconv.encode(text, charset))).toBe(text);
  });

  it.each(['utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'])(
    'obeys and drops the mark of %s',
    (charset) => {
      expect(decodeText(iconv.encode('é😀', charset, { addBOM: true }), 'koi8-r')).toBe('é😀');
    },
  );

  it('believes a declared charset only where the bytes allow it', () => {
    expect(decodeText(Buffer.from([0xa4]), 'iso-8859-15')).toBe('€');
    expect(decodeText(Buffer.from([0x80]), 'iso-8859-1')).toBe('€');
    expect(decodeText(Buffer.from('café'), 'iso-8859-1')).toBe('café');
    expect(decodeText(Buffer.from('café', 'latin1'), 'utf-8')).toBe('café');
    expect(decodeText(Buffer.from('café', 'latin1'), 'no-such-charset')).toBe('café');
  });

  it('reads the charset that a page declares for itself', () => {
    expect(decodeText(iconv.encode('<meta charset="iso-8859-15">€', 'iso-8859-15'))).toMatch(/>€$/);
  });

  it('reads ISO-2022-JP, which is also valid ASCII', () => {
    expect(decodeText(Buffer.from('\x1b$BF|K\\\x1b(B'))).toBe('日本');
  });

  it('keeps a legacy byte in UTF-8', () => {
    expect(
      decodeText(Buffer.concat([Buffer.from('Zürich, Genève, Zo'), Buffer.from([0xeb])])),
    ).toBe('Zürich, Genève, Zoë');
  });

  it('does not take stray NULs for UTF-16', () => {
    expect(decodeText(Buffer.from('hello\0world\0'))).toBe('hello\0world\0');
  });
});

describe('Markdown', () => {
  it('escapes what would be syntax and nothing else', () => {
    expect(escapeMarkdown('# a\n1. *b* [c] <d>\n---')).toBe(
      '\\# a\n1\\. \\*b\\* \\[c\\] \\<d>\n\\---',
    );
    expect(escapeMarkdown('snake_case, 1.5 < 2 & #3 - ok')).toBe('snake_case, 1.5 < 2 & #3 - ok');
  });

  it('keeps pipes and line breaks inside their cell', () => {
    expect(markdownTable([['a'], ['b|c', 'd\ne']])).toBe(
      '| a |  |\n| --- | --- |\n| b\\|c | d<br>e |',
    );
  });

  it('fences code that holds a fence', () => {
    expect(codeBlock('```\n', 'md')).toBe('````md\n```\n````');
  });
});

describe('htmlToMarkdown', () => {
  it.each([
    [
      'headings and lists',
      '<h2>A<br>b</h2><ol start=3><li>c<ul><li>d</ul></ol>',
      '## A b\n\n3. c\n   - d',
    ],
    ['code', '<pre class="language-js">a &lt; b\n\n\n  c</pre>', '```js\na < b\n\n\n  c\n```'],
    ['text that looks like syntax', '<p># *a* &lt;b&gt;</p>', '\\# \\*a\\* \\<b>'],
    ['paragraphs made of breaks', 'a<br><br><br>b', 'a\n\nb'],
    [
      'only what is visible',
      '<title>t</title><script>s</script><p hidden>h</p><p style="display:none">n</p>v',
      'v',
    ],
    [
      'no script or data URL',
      '<a href="javascript:x()">a</a> <img src="data:image/png;base64,AA" alt="b">',
      'a b',
    ],
    ['a layout table as blocks', '<table><tr><td><h1>A</h1><td><p>b</table>', '# A\n\nb'],
    [
      'a table with a stray end tag',
      '<center><table></center><tr><td>a<td>b</table>',
      '| a | b |\n| --- | --- |',
    ],
    ['text below many unclosed tags', `${'<font>'.repeat(1000)}a<script>s</script>`, 'a'],
    [
      'merged cells in their columns',
      '<table><tr><th>a<th>b<tr><td rowspan=2>c<td>d|e<tr><td><p>f<p>g</table>',
      '| a | b |\n| --- | --- |\n| c | d\\|e |\n| c | f g |',
    ],
  ])('writes %s', (_, html, markdown) => {
    expect(htmlToMarkdown(html)).toBe(markdown);
  });

  it('resolves links against the base URL', () => {
    const baseUrl = 'https://example.com/docs/a/b.html';
    expect(htmlToMarkdown('<a href="../c">c</a>', { baseUrl })).toBe(
      '[c](https://example.com/docs/c)',
    );
  });

  it('leaves out menus and footers when asked, unless nothing else is there', () => {
    const page = '<nav>menu</nav><header><h1>Title</h1></header><p>text</p><footer>legal</footer>';
    expect(htmlToMarkdown(page, { mainContent: true })).toBe('# Title\n\ntext');
    expect(htmlToMarkdown(page)).toContain('legal');
    expect(htmlToMarkdown('<nav>menu</nav>', { mainContent: true })).toBe('menu');
  });

  it('refuses absurd nesting', () => {
    expect(() => htmlToMarkdown('<div>'.repeat(10_000))).toThrow(
      expect.objectContaining({ code: 'too_large' }),
    );
  });
});
