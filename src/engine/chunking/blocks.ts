import type { Utf8Text } from './utf8-text.js';

interface Range {
  start: number;
  end: number;
}

export type Block = Range &
  (
    | { kind: 'prose' }
    | { kind: 'heading'; level: number; title: string }
    | { kind: 'table'; bodyStart: number }
    | { kind: 'code'; bodyStart: number; bodyEnd: number; fence: string }
  );

/** Syntax is looked for in the first bytes of a line only, which keeps the patterns cheap on any input. */
const SYNTAX_BYTES = 256;
const HEADING = /^ {0,3}(#{1,6})(?:[ \t]+(.*))?$/s;
const FENCE = /^([ \t]*)(?:(`{3,})[^`]*$|(~{3,}))/;
const UNDERLINE = /^ {0,3}(?:=+|-{2,})$/;
const TABLE_RULE = /^(?=.*\|)(?=.*-)[ \t|:-]+$/;
const LIST_OR_QUOTE = /^\s*(?:[-*+>]|\d+[.)])\s/;
const FRONT_MATTER = /^---\n(?=[\w"'#])[^]*?\n(?:---|\.\.\.)(?=\n|$)/;
const [HASH, BACKTICK, TILDE, EQUALS, DASH, PIPE, COLON] = Buffer.from('#`~=-|:');

/** The top-level blocks of Markdown, without the blank lines between them. Lists and quotes count as prose. */
export function* blocksOf(text: Utf8Text): Generator<Block> {
  let start = 0;
  const frontMatter =
    text.at(0) === DASH && FRONT_MATTER.exec(text.bytes.toString('latin1', 0, 8192));
  if (frontMatter) {
    yield { kind: 'prose', start, end: frontMatter[0].length };
    start = frontMatter[0].length + 1;
  }
  while (start < text.length) {
    const end = text.lineEnd(start);
    if (text.skipSpace(start, end) === end) {
      start = end + 1;
      continue;
    }
    const block =
      headingAt(text, start, end) ??
      codeAt(text, start, end) ??
      tableAt(text, start, end) ??
      proseAt(text, start, end);
    yield block;
    start = block.end + 1;
  }
}

/** The line as a string, if it starts with one of the marks. Most lines do not, and cost no string. */
function markedLine(
  text: Utf8Text,
  start: number,
  end: number,
  ...marks: (number | undefined)[]
): string {
  const first = text.skipSpace(start, end);
  return first < end && marks.includes(text.at(first))
    ? text.slice(start, end, SYNTAX_BYTES).trimEnd()
    : '';
}

function headingAt(text: Utf8Text, start: number, end: number): Block | undefined {
  const line = markedLine(text, start, end, HASH);
  if (!line) return undefined;
  const [, marks, title = ''] = HEADING.exec(line) ?? [];
  if (!marks) return undefined;
  return {
    kind: 'heading',
    start,
    end,
    level: marks.length,
    title: title.replace(/(?:^|\s)#+$/, '').trim(),
  };
}

function fenceAt(text: Utf8Text, start: number, end: number): string | undefined {
  const match = FENCE.exec(markedLine(text, start, end, BACKTICK, TILDE));
  return match ? `${match[1]}${match[2] ?? match[3]}` : undefined;
}

function codeAt(text: Utf8Text, start: number, firstEnd: number): Block | undefined {
  const fence = fenceAt(text, start, firstEnd);
  if (!fence) return undefined;
  const marks = fence.trimStart();
  const bodyStart = Math.min(firstEnd + 1, text.length);
  for (let line = bodyStart; line < text.length;) {
    const end = text.lineEnd(line);
    const candidate = markedLine(text, line, end, marks.charCodeAt(0));
    const closes = candidate.trimStart().startsWith(marks) && /^\s*(?:`+|~+)$/.test(candidate);
    // A fence that is indented further is part of the code.
    if (closes && candidate.indexOf(marks) < fence.indexOf(marks) + 4) {
      return { kind: 'code', start, end, bodyStart, bodyEnd: line, fence };
    }
    line = end + 1;
  }
  return { kind: 'code', start, end: text.length, bodyStart, bodyEnd: text.length, fence };
}

function tableRuleEnd(text: Utf8Text, start: number, headerEnd: number): number | undefined {
  const next = text.skipSpace(headerEnd + 1, Math.min(text.length, headerEnd + 9));
  const mark = text.at(next);
  if (mark !== PIPE && mark !== DASH && mark !== COLON) return undefined;
  const ruleEnd = text.lineEnd(headerEnd + 1);
  const isRule = TABLE_RULE.test(text.slice(headerEnd + 1, ruleEnd, SYNTAX_BYTES).trimEnd());
  return isRule && text.bytes.subarray(start, headerEnd).includes('|') ? ruleEnd : undefined;
}

function tableAt(text: Utf8Text, start: number, headerEnd: number): Block | undefined {
  const ruleEnd = tableRuleEnd(text, start, headerEnd);
  if (ruleEnd === undefined) return undefined;
  let end = ruleEnd;
  while (end < text.length) {
    const next = text.lineEnd(end + 1);
    if (endsBlock(text, end + 1, next)) break;
    end = next;
  }
  return { kind: 'table', start, end, bodyStart: Math.min(ruleEnd + 1, end) };
}

function proseAt(text: Utf8Text, start: number, firstEnd: number): Block {
  let end = firstEnd;
  while (end < text.length) {
    const next = text.lineEnd(end + 1);
    const underline = end === firstEnd ? markedLine(text, end + 1, next, EQUALS, DASH) : '';
    if (UNDERLINE.test(underline)) {
      const title = text.slice(start, end, SYNTAX_BYTES).trim();
      const level = underline.endsWith('=') ? 1 : 2;
      if (!LIST_OR_QUOTE.test(title)) return { kind: 'heading', start, end: next, level, title };
    }
    if (endsBlock(text, end + 1, next) || tableRuleEnd(text, end + 1, next) !== undefined) break;
    end = next;
  }
  return { kind: 'prose', start, end };
}

function endsBlock(text: Utf8Text, start: number, end: number): boolean {
  const first = text.skipSpace(start, end);
  if (first >= end) return true;
  const mark = text.at(first);
  if (mark === HASH) return headingAt(text, start, end) !== undefined;
  return (mark === BACKTICK || mark === TILDE) && fenceAt(text, start, end) !== undefined;
}
