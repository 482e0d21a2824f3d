import { CompoundFile } from '../office/compound-file.js';
import { escapeLatex, toMatrix } from '../office/omml.js';
import { Cursor } from './cursor.js';

/** A line fills a slot of its template. Characters beside the slots are brackets or an operator. */
interface Item {
  latex: string;
  isSlot: boolean;
}

export const EQUATION_STREAM = 'Equation Native';

const COMPOUND_FILE = Buffer.from('d0cf11e0', 'hex');
const OBJECT_HEADER_BYTES = 28;
const VERSION = 3;

const RECORD = {
  end: 0,
  line: 1,
  character: 2,
  template: 3,
  pile: 4,
  matrix: 5,
  accent: 6,
  font: 8,
  size: 9,
};
const FIRST_SHORT_SIZE = 10;
const OPTION = {
  isEmpty: 0x10,
  hasRuler: 0x20,
  hasAccents: 0x20,
  hasSpacing: 0x40,
  isNudged: 0x80,
};
const TEMPLATE = {
  lastFence: 12,
  root: 13,
  fraction: 14,
  scripts: 15,
  underline: 16,
  overline: 17,
  firstIntegral: 21,
  lastIntegral: 26,
  firstSum: 29,
  lastSum: 38,
  limit: 39,
  slashFraction: 41,
  leadingScripts: 44,
};
const RIGHT_FENCE_ONLY = 2;
const FIRST_CONTOUR = 3;
const PRIMES: Record<number, string> = { 5: '′', 6: '″', 18: '‴' };
const ACCENTS: Record<number, string> = {
  2: 'dot',
  3: 'ddot',
  8: 'tilde',
  9: 'hat',
  10: 'not',
  11: 'vec',
  17: 'bar',
};

/** Other objects can be large, and are not unpacked. Some writers name no program. */
export function mayBeEquation(program: string | undefined): boolean {
  return !program || program.startsWith('Equation');
}

/** The equation stream of an embedded object, whose container may follow a header. */
export function findEquation(object: Buffer | undefined): Buffer | undefined {
  const start = object?.indexOf(COMPOUND_FILE) ?? -1;
  return object && start >= 0
    ? new CompoundFile(object.subarray(start)).stream(EQUATION_STREAM)
    : undefined;
}

/** An object of Equation Editor 3 as LaTeX. It throws on anything whose meaning is not known. */
export function mtefToLatex(stream: Buffer): string {
  const cursor = new Cursor(stream.subarray(OBJECT_HEADER_BYTES));
  if (cursor.take(5)[0] !== VERSION) throw new Error('The equation is of another version.');
  const latex = join(readItems(cursor));
  // Such a character is a picture in one of the editor's own fonts.
  return /\p{Co}/u.test(latex) ? refuse() : latex;
}

function join(items: Item[], separator = ''): string {
  return items.map((item) => item.latex).join(separator);
}

function readItems(cursor: Cursor): Item[] {
  const items: Item[] = [];
  for (
    let tag = cursor.uint8();
    tag !== RECORD.end;
    tag = cursor.isAtEnd ? RECORD.end : cursor.uint8()
  ) {
    const type = tag & 0xf;
    if (tag & OPTION.isNudged && cursor.uint16() === 0x8080) cursor.take(4);
    if (type >= RECORD.font) skipFormatting(type, cursor);
    else
      items.push({
        latex: readRecord(tag, cursor),
        isSlot: type === RECORD.line || type === RECORD.pile,
      });
  }
  return items;
}

function skipFormatting(type: number, cursor: Cursor): void {
  if (type >= FIRST_SHORT_SIZE) return;
  const first = cursor.take(2)[0];
  if (type === RECORD.font) while (cursor.uint8() !== 0);
  // These two sizes are written at length.
  else if (first === 100) cursor.take(2);
  else if (first === 101) cursor.take(1);
}

function readRecord(tag: number, cursor: Cursor): string {
  const skipRuler = () => tag & OPTION.hasRuler && cursor.take(cursor.take(2).readUInt8(1) * 3);
  switch (tag & 0xf) {
    case RECORD.line:
      if (tag & OPTION.hasSpacing) cursor.take(2);
      skipRuler();
      return tag & OPTION.isEmpty ? '' : join(readItems(cursor));
    case RECORD.character: {
      // The editor's spaces of several widths lie in the private use area.
      const text = cursor
        .take(3)
        .toString('utf16le', 1)
        .replace(/[\ueb00-\ueb08\uef00-\uef08]/, ' ');
      const accents = tag & OPTION.hasAccents ? readItems(cursor) : [];
      return accents.reduce(
        (base, { latex }) => (latex.startsWith('\\') ? `${latex}{${base}}` : base + latex),
        escapeLatex(text),
      );
    }
    case RECORD.accent: {
      const kind = cursor.uint8();
      return PRIMES[kind] ?? `\\${ACCENTS[kind] ?? refuse()}`;
    }
    case RECORD.template: {
      const [selector = 0, variation = 0] = cursor.take(3);
      return applyTemplate(selector, variation, readItems(cursor));
    }
    case RECORD.pile:
      cursor.take(2);
      skipRuler();
      return join(readItems(cursor), ' \\\\ ');
    case RECORD.matrix:
      return readMatrix(cursor);
    default:
      return refuse();
  }
}

function readMatrix(cursor: Cursor): string {
  const [rows = 0, columns = 0] = cursor.take(5).subarray(3);
  // Two bits for each line between and around the cells.
  cursor.take(Math.ceil((rows + 1) / 4) + Math.ceil((columns + 1) / 4));
  const cells = readItems(cursor).map((item) => item.latex);
  return toMatrix(Array.from({ length: rows }, () => cells.splice(0, columns)));
}

function applyTemplate(selector: number, variation: number, items: Item[]): string {
  const [first = '', second = '', third = ''] = items
    .filter((item) => item.isSlot)
    .map((item) => item.latex);
  const signs = items.filter((item) => !item.isSlot);
  const scripts = (lower: string, upper: string) =>
    `${lower && `_{${lower}}`}${upper && `^{${upper}}`}`;
  const isBetween = (least: number, most: number) => selector >= least && selector <= most;

  if (selector <= TEMPLATE.lastFence) {
    const opening = variation === RIGHT_FENCE_ONLY ? [] : signs.splice(0, 1);
    return join(opening) + first + join(signs);
  }
  if (
    isBetween(TEMPLATE.firstIntegral, TEMPLATE.lastIntegral) ||
    isBetween(TEMPLATE.firstSum, TEMPLATE.lastSum)
  ) {
    const isContour = selector === TEMPLATE.firstIntegral && variation >= FIRST_CONTOUR;
    return `${isContour ? '∮' : join(signs) || refuse()}${scripts(second, third)} ${first}`;
  }
  switch (selector) {
    case TEMPLATE.root:
      return `\\sqrt${second && `[${second}]`}{${first}}`;
    case TEMPLATE.fraction:
    case TEMPLATE.slashFraction:
      return `\\frac{${first}}{${second}}`;
    case TEMPLATE.scripts:
      return scripts(first, second);
    case TEMPLATE.leadingScripts:
      return `{}${scripts(first, second)}`;
    case TEMPLATE.underline:
      return `\\underline{${first}}`;
    case TEMPLATE.overline:
      return `\\overline{${first}}`;
    case TEMPLATE.limit:
      return first + scripts(second, third);
    default:
      return refuse();
  }
}

function refuse(): never {
  throw new Error('The equation holds a record that is not known.');
}
