import iconv from 'iconv-lite';
import type { Group, Token } from './lexer.js';

/** Bytes wait until their run ends, since one character can take two of them. */
export class RunDecoder {
  private text = '';
  private bytes = '';
  /** How many characters still stand in for the last `\u`, for readers without Unicode. */
  private substitutes = 0;

  /** Returns whether the token was text. */
  accept(token: Token, codePage: number, substituteCount: number): boolean {
    if (token.type === 'bytes') {
      this.bytes += token.bytes.slice(this.substitutes);
      this.substitutes = Math.max(0, this.substitutes - token.bytes.length);
      return true;
    }
    if (token.type === 'word' && token.name === 'u') {
      this.text = this.take(codePage) + String.fromCharCode(token.value ?? 0);
      this.substitutes = Math.max(0, substituteCount);
      return true;
    }
    this.substitutes = 0;
    return false;
  }

  take(codePage: number): string {
    const text = this.text + decodeBytes(this.bytes, codePage);
    this.text = '';
    this.bytes = '';
    return text;
  }
}

/** The bytes of a symbol font are the codes of its pictures. */
export const SYMBOL_CODE_PAGE = 42;

const ENCODINGS: Record<number, string> = {
  [SYMBOL_CODE_PAGE]: 'latin1',
  10000: 'macintosh',
  65001: 'utf8',
};

function decodeBytes(bytes: string, codePage: number): string {
  if (!/[\x80-\xff]/.test(bytes)) return bytes;
  const encoding = ENCODINGS[codePage] ?? `cp${codePage}`;
  return iconv.decode(
    Buffer.from(bytes, 'latin1'),
    iconv.encodingExists(encoding) ? encoding : 'cp1252',
  );
}

/** The text that stands directly in a group. */
export function groupText(group: Group | undefined, codePage: number): string {
  const decoder = new RunDecoder();
  let substituteCount = 1;
  for (const child of group?.children ?? []) {
    if (child.type === 'word' && child.name === 'uc') substituteCount = child.value ?? 1;
    if (child.type !== 'group') decoder.accept(child, codePage, substituteCount);
  }
  return decoder.take(codePage);
}
