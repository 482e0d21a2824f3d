export type Token =
  | { type: 'open' }
  | { type: 'close' }
  | { type: 'word'; name: string; value?: number }
  /** One character for each byte, in the code page of the current font. */
  | { type: 'bytes'; bytes: string };

export type Word = Extract<Token, { type: 'word' }>;

/** A group that is small enough to hold whole. `name` is its first control word. */
export interface Group {
  type: 'group';
  name: string;
  children: (Group | Token)[];
}

const TOKEN =
  /\\([a-zA-Z]{1,32})(-?\d{1,10})? ?|\\'([\da-fA-F]{2})|\\([^])|([^\\{}\r\n]+)|[{}]|[\r\n]+/y;
const OPEN: Token = { type: 'open' };
const CLOSE: Token = { type: 'close' };

export class Lexer {
  /** Set where the file ends inside a group. */
  isCutShort = false;
  private at = 0;

  constructor(private readonly source: string) {}

  /** At the end of the file, every group that is still open is closed. */
  next(): Token {
    for (;;) {
      TOKEN.lastIndex = this.at;
      const match = TOKEN.exec(this.source);
      if (!match) {
        this.isCutShort = true;
        return CLOSE;
      }
      this.at = TOKEN.lastIndex;
      const [whole, name, digits, hex, symbol, text] = match;
      if (name === 'bin') this.at += Math.max(0, Number(digits ?? 0));
      if (name)
        return { type: 'word', name, value: digits === undefined ? undefined : Number(digits) };
      if (text) return { type: 'bytes', bytes: text };
      if (hex) return { type: 'bytes', bytes: String.fromCharCode(parseInt(hex, 16)) };
      if (symbol) return toSymbolToken(symbol);
      if (whole === '{') return OPEN;
      if (whole === '}') return CLOSE;
    }
  }

  /** Passes the rest of the group that is open. */
  skipGroup(): void {
    for (let depth = 1; depth > 0;) {
      const { type } = this.next();
      if (type === 'open') depth++;
      if (type === 'close') depth--;
    }
  }

  /** Takes the rest of the group that is open. */
  readGroup(name = ''): Group {
    const group: Group = { type: 'group', name, children: [] };
    for (let token = this.next(); token.type !== 'close'; token = this.next()) {
      if (token.type === 'word' && token.name !== '*') group.name ||= token.name;
      group.children.push(token.type === 'open' ? this.readGroup() : token);
    }
    return group;
  }

  /** Whether text follows, as it does where a stray brace has closed the document early. */
  hasMoreText(): boolean {
    return /\\par\b/.test(this.source.slice(this.at));
  }
}

function toSymbolToken(symbol: string): Token {
  if ('\\{}'.includes(symbol)) return { type: 'bytes', bytes: symbol };
  return { type: 'word', name: '\r\n'.includes(symbol) ? 'par' : symbol };
}

export function findGroups(parent: Group | undefined, name?: string): Group[] {
  const groups = parent?.children.filter((child) => child.type === 'group') ?? [];
  return name === undefined ? groups : groups.filter((group) => group.name === name);
}

/** The number of a control word that stands directly in the group. A word without one gives 1. */
export function findValue(group: Group | undefined, name: string): number | undefined {
  const word = group?.children.find((child) => child.type === 'word' && child.name === name);
  return word?.type === 'word' ? (word.value ?? 1) : undefined;
}
