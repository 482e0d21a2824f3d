import type { Block, TextBlock } from './blocks.js';
import { commonest } from './collections.js';
import { BULLET, CAPTION } from './phrases.js';

export interface BodyStyle {
  size: number;
  font: string;
  isBold: boolean;
  isCode: boolean;
}

const MAX_CHARACTERS = 160;
const MAX_LEVEL = 6;
const TITLE_CASE = /^\p{Lu}[\p{L}’'-]+(?: (?:\p{Lu}[\p{L}’'-]*|\p{Ll}{1,4}|&)){0,7}$/u;
const SECTION_NUMBER = /^(?:\d{1,2}(?:\.\d{1,2})*\.?|[IVX]+\.|[A-Z](?:\.\d+)*\.?|\(\d{1,2}\)) +\S/;

export function findBodyStyle(all: Block[]): BodyStyle {
  const blocks = all.filter((block) => block.kind === 'text');
  // The type of tables is often small, so it counts only where there is little else.
  const hasProse = blocks.some(({ lineCount }) => lineCount > 2);
  return {
    size: commonest(hasProse ? blocks : all, ({ size }) => size) ?? 10,
    font: commonest(blocks, ({ font }) => font) ?? '',
    isBold: commonest(blocks, ({ isBold }) => isBold) ?? false,
    isCode: commonest(blocks, ({ code }) => code !== undefined) ?? false,
  };
}

/** The level of each block that is a heading. Larger type is a higher level, as is a shorter number. */
export function findHeadings(blocks: Block[], body: BodyStyle): Map<Block, number> {
  const headings = blocks.filter(
    (block, index): block is TextBlock =>
      block.kind === 'text' && isHeading(block, blocks[index + 1], body),
  );
  const toRank = ({ size, text }: TextBlock) => {
    const depth = /^\d+(?:\.\d+)+/.exec(text)?.[0].split('.').length ?? 1;
    return Math.round(size) - depth / 10;
  };
  const ranks = [...new Set(headings.map(toRank))].sort((a, b) => b - a);
  return new Map(
    headings.map((block) => [block, Math.min(ranks.indexOf(toRank(block)) + 1, MAX_LEVEL)]),
  );
}

function isHeading(block: TextBlock, next: Block | undefined, body: BodyStyle): boolean {
  const { text, size } = block;
  if (block.isTurned || block.lineCount > 3 || text.length > MAX_CHARACTERS) return false;
  if (
    !/\p{L}{2}/u.test(text) ||
    BULLET.test(text) ||
    CAPTION.test(text) ||
    /[,;]$|[=☒☐]/.test(text)
  )
    return false;
  if (size >= body.size * 1.4)
    return !/^\P{L}*\d[\d,.]{4}/u.test(text) || SECTION_NUMBER.test(text);
  if (!next || text.endsWith('.') || /^\p{Ll}/u.test(text) || block.phrases.length > 2)
    return false;
  if (size < body.size * 0.9 || (block.code !== undefined && !body.isCode)) return false;
  const nextSize = next.kind === 'text' ? next.size : body.size;
  if (size >= body.size * 1.12) return block.isBold || size > nextSize * 1.05;
  if (block.lineCount > 2) return false;
  if (block.isBold && !body.isBold) return true;
  const isSetApart = block.font !== body.font || text === text.toUpperCase();
  const leadsParagraph =
    next.kind === 'text' &&
    next.lineCount > 1 &&
    (next.font !== block.font || block.font === body.font);
  const isTitled = block.font !== body.font && block.lineCount === 1 && TITLE_CASE.test(text);
  return isSetApart && leadsParagraph && (isTitled || SECTION_NUMBER.test(text));
}
