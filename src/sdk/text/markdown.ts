const INLINE_SYNTAX =
  /[\\`*[\]]|<(?=[a-z/!?])|&(?=#?\w+;)|~(?=~)|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/giu;
const BLOCK_SYNTAX = /^([ \t]*)(#{1,6}(?=\s|$)|>|[-+](?=\s|$)|[-=]+[ \t]*$|\|)/gm;
const LIST_NUMBER = /^([ \t]*\d{1,9})([.)])(?=\s|$)/gm;

/** Makes plain text read as itself in Markdown. What cannot be taken for syntax is left alone. */
export function escapeMarkdown(text: string): string {
  return escapeLineStarts(escapeInline(text));
}

/** Keeps lines of inline Markdown from being taken for headings, lists or quotes. */
export function escapeLineStarts(markdown: string): string {
  return markdown.replace(BLOCK_SYNTAX, '$1\\$2').replace(LIST_NUMBER, '$1\\$2');
}

/** Enough for text that does not start a line, such as a table cell. */
export function escapeInline(text: string): string {
  return text.replace(INLINE_SYNTAX, '\\$&');
}

/** The first row is the header. Cells are Markdown; their pipes and line breaks are made safe here. */
export function markdownTable(rows: readonly (readonly string[])[]): string {
  const [header, ...body] = rows;
  const width = rows.reduce((widest, row) => Math.max(widest, row.length), 0);
  if (!header || width === 0) return '';
  // Only the header must be of full width. Padding every row lets one long row multiply the size.
  const titles = Array.from({ length: width }, (_, column) => header[column] ?? '');
  return [titles, titles.map(() => '---'), ...body].map(tableRow).join('\n');
}

export function tableRow(cells: readonly string[]): string {
  return `| ${cells.map(tableCell).join(' | ')} |`;
}

function tableCell(cell: string): string {
  if (!/[|\r\n]/.test(cell)) return cell.trim();
  return cell
    .trim()
    .replace(/\\.|\|/g, (match) => (match === '|' ? '\\|' : match))
    .replace(/\r\n?|\n/g, '<br>');
}

/** A fence longer than any run of backticks in the code. */
export function fenceFor(code: string): string {
  let longest = 2;
  for (const [run] of code.matchAll(/`{3,}/g)) longest = Math.max(longest, run.length);
  return '`'.repeat(longest + 1);
}

export function codeBlock(code: string, language = ''): string {
  const fence = fenceFor(code);
  return `${fence}${language}\n${code.trimEnd()}\n${fence}`;
}
