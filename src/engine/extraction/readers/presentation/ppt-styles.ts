/** The optional fields of a style in their order: the bits that announce each, and its size. */
type Fields = Record<string, [mask: number, bytes: number]>;

const PARAGRAPH: Fields = {
  bulletFlags: [0xf, 2],
  bulletCharacter: [0x80, 2],
  bulletFont: [0x10, 2],
  bulletSize: [0x40, 2],
  bulletColor: [0x20, 4],
  alignment: [0x800, 2],
  lineSpacing: [0x1000, 2],
  spaceBefore: [0x2000, 2],
  spaceAfter: [0x4000, 2],
  margin: [0x100, 2],
  indent: [0x400, 2],
  tabSize: [0x8000, 2],
  tabCount: [0x100000, 2],
  fontAlignment: [0x10000, 2],
  wrapping: [0xe0000, 2],
  direction: [0x200000, 2],
};
const CHARACTER: Fields = {
  flags: [0xffff, 2],
  font: [0x10000, 2],
  asianFont: [0x200000, 2],
  ansiFont: [0x400000, 2],
  symbolFont: [0x800000, 2],
  size: [0x20000, 2],
  color: [0x40000, 4],
  position: [0x80000, 2],
};
const NUMBERING: Fields = {
  picture: [0x800000, 2],
  isNumbered: [0x2000000, 2],
  scheme: [0x1000000, 2],
  start: [0x1000000, 2],
};
const LATER_CHARACTER: Fields = { extension: [0x100000, 4] };
const LANGUAGE: Fields = {
  spelling: [1, 2],
  language: [2, 2],
  otherLanguage: [4, 2],
  direction: [0x40, 2],
  extension: [0x20, 4],
};

type Values = Partial<Record<string, number>>;

/** A style that holds for the characters from `start` to before `end`. */
export interface StyleRun {
  start: number;
  end: number;
  values: Values;
}

class StyleCursor {
  private at = 0;

  constructor(private readonly data: Buffer) {}

  get isAtEnd(): boolean {
    return this.at + 4 > this.data.length;
  }

  /** Some writers cut the last style short. */
  integer(bytes: number): number {
    this.at += bytes;
    return this.at <= this.data.length ? this.data.readIntLE(this.at - bytes, bytes) : 0;
  }

  fields(fields: Fields): Values {
    const mask = this.integer(4);
    const values: Values = { mask };
    for (const [name, [bits, bytes]] of Object.entries(fields)) {
      if (mask & bits) values[name] = this.integer(bytes);
      if (name === 'tabCount') this.at += 4 * Math.max(0, values.tabCount ?? 0);
    }
    return values;
  }

  /** The runs cover one character more than the text has. */
  runs(length: number, read: () => Values): StyleRun[] {
    const runs: StyleRun[] = [];
    for (let start = 0; start <= length && !this.isAtEnd;) {
      const end = start + (this.integer(4) >>> 0);
      runs.push({ start, end, values: read() });
      start = end;
    }
    return runs;
  }
}

export function readStyleRuns(data: Buffer, length: number) {
  const cursor = new StyleCursor(data);
  const paragraphs = cursor.runs(length, () => ({
    level: cursor.integer(2),
    ...cursor.fields(PARAGRAPH),
  }));
  return { paragraphs, characters: cursor.runs(length, () => cursor.fields(CHARACTER)) };
}

/** The first number of each numbered list. PowerPoint 2000 added them, in a record of their own. */
export function readNumbering(data: Buffer): (number | undefined)[] {
  const cursor = new StyleCursor(data);
  const starts = [];
  while (!cursor.isAtEnd) {
    const { isNumbered, start = 1 } = cursor.fields(NUMBERING);
    cursor.fields(LATER_CHARACTER);
    cursor.fields(LANGUAGE);
    starts.push(isNumbered ? start : undefined);
  }
  return starts;
}

/** Whether the first level of a master's text style has a bullet. */
export function hasBullet(masterStyle: Buffer): boolean {
  const { bulletFlags = 0 } = new StyleCursor(masterStyle.subarray(2)).fields(PARAGRAPH);
  return (bulletFlags & 1) === 1;
}
