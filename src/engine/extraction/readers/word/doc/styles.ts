import { applyOutlineLevel, findRole, isCodeStyle, type Role } from '../blocks.js';
import { Cursor } from '../cursor.js';
import type { TextStyle } from '../spans.js';
import { findNumber, parseSprms, SPRM, type Sprm } from './sprms.js';
import type { WordFile } from './word-file.js';

interface Definition {
  name: string;
  base: number;
  paragraph: Sprm[];
  characters: Sprm[];
}

export interface ParagraphStyle {
  text: TextStyle;
  role?: Role;
  list?: number;
  listLevel?: number;
}

const PARAGRAPH_STYLE = 1;
const CHARACTER_STYLE = 2;
const TITLE = 62;
const MAX_BASES = 32;
const FONT_NAME_AT = 39;
const AS_IN_STYLE = 0x80;
const SCRIPTS = [undefined, 'sup', 'sub'] as const;

const SWITCHES = new Map<number, keyof TextStyle & `is${string}`>([
  [SPRM.bold, 'isBold'],
  [SPRM.italic, 'isItalic'],
  [SPRM.strike, 'isStruck'],
  [SPRM.hidden, 'isHidden'],
  [SPRM.deleted, 'isDeleted'],
]);

export class Styles {
  readonly fonts: string[];
  private readonly definitions: (Definition | undefined)[];
  private readonly paragraphStyles = new Map<number, ParagraphStyle>();

  constructor(file: WordFile) {
    this.fonts = readFonts(file.table('fonts'));
    this.definitions = readDefinitions(file.table('styles'));
  }

  forParagraph(sprms: Sprm[]): ParagraphStyle {
    const id = findNumber(sprms, SPRM.paragraphStyle) ?? 0;
    const style = this.paragraphStyles.get(id) ?? this.resolve(id);
    this.paragraphStyles.set(id, style);
    return applyParagraph(style, sprms);
  }

  forText(inherited: TextStyle, sprms: Sprm[]): TextStyle {
    let style = inherited;
    for (const { name, characters } of this.findChain(findNumber(sprms, SPRM.characterStyle))) {
      style = this.applyText(style, characters);
      if (isCodeStyle(name)) style.isCode = true;
    }
    return this.applyText(style, sprms);
  }

  private resolve(id: number): ParagraphStyle {
    let style: ParagraphStyle = { text: {} };
    for (const { name, paragraph, characters } of this.findChain(id)) {
      const own = applyParagraph(style, paragraph);
      style = {
        ...own,
        role: findRole(name) ?? own.role,
        text: this.applyText(style.text, characters),
      };
    }
    return style;
  }

  /** A style after those that it is based on. */
  private findChain(id = -1): Definition[] {
    const chain: Definition[] = [];
    for (
      let next = this.definitions[id];
      next && chain.length < MAX_BASES;
      next = this.definitions[next.base]
    ) {
      chain.unshift(next);
    }
    return chain;
  }

  private applyText(base: TextStyle, sprms: Sprm[]): TextStyle {
    const style = { ...base };
    for (const { code, operand } of sprms) {
      const value = operand[0] ?? 0;
      const name = SWITCHES.get(code);
      // A switch is on, off, as in the style, or the opposite of the style.
      if (name)
        style[name] = value < AS_IN_STYLE ? value !== 0 : (value === AS_IN_STYLE) === !!base[name];
      if (code === SPRM.doubleStrike) style.isStruck ||= value !== 0;
      if (code === SPRM.script) style.script = SCRIPTS[value];
      if (code === SPRM.offset) style.offset = operand.readInt16LE();
      if (code === SPRM.font) style.font = this.fonts[operand.readUInt16LE()];
    }
    return style;
  }
}

function applyParagraph(base: ParagraphStyle, sprms: Sprm[]): ParagraphStyle {
  return {
    text: base.text,
    role: applyOutlineLevel(base.role, findNumber(sprms, SPRM.outlineLevel)),
    list: findNumber(sprms, SPRM.list) ?? base.list,
    listLevel: findNumber(sprms, SPRM.listLevel) ?? base.listLevel,
  };
}

function readFonts(table: Buffer): string[] {
  const cursor = new Cursor(table.subarray(4));
  const fonts: string[] = [];
  while (!cursor.isAtEnd) {
    const font = cursor.take(cursor.uint8());
    fonts.push(font.toString('utf16le', FONT_NAME_AT).split('\0', 1).join(''));
  }
  return fonts;
}

function readDefinitions(table: Buffer): (Definition | undefined)[] {
  if (table.length === 0) return [];
  const cursor = new Cursor(table);
  const header = cursor.sized();
  return Array.from({ length: header.readUInt16LE(0) }, () => {
    const bytes = cursor.isAtEnd ? undefined : cursor.sized();
    return bytes?.length ? readDefinition(bytes, header.readUInt16LE(2)) : undefined;
  });
}

function readDefinition(bytes: Buffer, fixedBytes: number): Definition {
  const cursor = new Cursor(bytes.subarray(fixedBytes));
  const builtIn = bytes.readUInt16LE(0) & 0xfff;
  const kind = bytes.readUInt16LE(2) & 0xf;
  const localName = cursor.terminatedText();
  const readSprms = (skipped: number) => {
    const properties = cursor.isAtEnd ? Buffer.alloc(0) : cursor.sized();
    if (properties.length % 2 === 1 && !cursor.isAtEnd) cursor.take(1);
    return parseSprms(properties.subarray(skipped));
  };
  return {
    name: findEnglishName(builtIn) ?? localName,
    base: bytes.readUInt16LE(2) >> 4,
    paragraph: kind === PARAGRAPH_STYLE ? readSprms(2) : [],
    characters: kind === PARAGRAPH_STYLE || kind === CHARACTER_STYLE ? readSprms(0) : [],
  };
}

/** Built-in styles are stored under their names in the writer's language. */
function findEnglishName(builtIn: number): string | undefined {
  if (builtIn >= 1 && builtIn <= 9) return `heading ${builtIn}`;
  return builtIn === TITLE ? 'title' : undefined;
}
