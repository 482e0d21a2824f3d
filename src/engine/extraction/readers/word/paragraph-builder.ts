import { escapeInline } from '../../../../sdk/text/markdown.js';
import { decodeSymbols, isSymbolFont, UNKNOWN_SYMBOL } from '../../../../sdk/text/symbol-fonts.js';
import type { Block, ListItem, Role } from './blocks.js';
import { EMBEDDED_OBJECT, interpretField, type FieldMeaning } from './fields.js';
import { mtefToLatex } from './mtef.js';
import { isVisible, spansToMarkdown, toPlainText, type Span, type TextStyle } from './spans.js';
import type { TextDocument } from './text-document.js';

export interface ParagraphFormat {
  role?: Role;
  /** Counts the paragraph in its list. One that is deleted or hidden is not counted. */
  nextItem?: () => ListItem | undefined;
  /** The style of the mark that ends the paragraph. */
  mark?: TextStyle;
}

interface Field {
  instruction: string;
  style: TextStyle;
  answer?: string;
  /** Set where the instruction has ended and the result begins. */
  meaning?: FieldMeaning;
}

const MAX_SUBJECT_CHARS = 60;
const MAX_FIELD_DEPTH = 64;
// eslint-disable-next-line no-control-regex -- soft hyphens and control characters show nothing
const INVISIBLE = /[\0-\x08\x0b-\x1f\xad\ufeff]/g;

/** Builds the paragraphs of one flow of text, such as the body, a note or a text box. */
export class ParagraphBuilder {
  private spans: Span[] = [];
  private floating: Block[] = [];
  private bookmarks: string[] = [];
  private readonly fields: Field[] = [];

  constructor(private readonly document: TextDocument) {}

  addText(raw: string, style: TextStyle, kind?: Span['kind']): void {
    const open = this.fields.findLast((field) => !field.meaning);
    if (open) {
      if (!style.isDeleted) open.instruction += raw;
      return;
    }
    if (!isVisible(style) || this.fields.some((field) => field.meaning?.replacement)) return;
    const text = kind === 'markup' ? raw : this.decode(raw, style.font);
    if (!text) return;
    const span = { text, style, kind };
    for (const { meaning } of this.fields) {
      if (meaning?.link) span.style = { ...style, link: meaning.link };
      if (meaning?.isPageNumber) span.kind = 'page';
    }
    this.spans.push(span);
  }

  /** A character that the file gives by its code in a font. */
  addSymbol(code: number, font: string | undefined, style: TextStyle): void {
    this.addText(String.fromCharCode(code), { ...style, font });
  }

  addEquation(latex: string, style: TextStyle, isDisplayed = false): void {
    const text = latex
      .replace(/[\u2061-\u2064]/g, '')
      .replace(/\s+/g, ' ')
      .trim();
    if (text) this.addMarkup(isDisplayed ? `\n$$${text}$$\n` : `$${text}$`, style);
  }

  addMarkup(markup: string, { isHidden, isDeleted, isBold, isItalic }: TextStyle): void {
    this.addText(markup, { isHidden, isDeleted, isBold, isItalic }, 'markup');
  }

  /** Of embedded objects, only equations are read. */
  addObject(
    name: string | undefined,
    style: TextStyle,
    findEquation: () => Buffer | undefined,
  ): void {
    const meaning = this.fields.at(-1)?.meaning;
    // The field around the object need not report it.
    if (meaning) meaning.unread = undefined;
    if (!isVisible(style)) return;
    const latex = this.document.tolerate(EMBEDDED_OBJECT, name ?? '', () => {
      const stream = findEquation();
      return stream && mtefToLatex(stream);
    });
    if (latex === undefined) this.document.addUnread(EMBEDDED_OBJECT, name);
    else this.addEquation(latex, style);
  }

  addBookmark(name: string | undefined): void {
    if (name) this.bookmarks.push(name);
  }

  /** A text box or a chart follows the paragraph that it is anchored in. */
  addFloating(blocks: Block[]): void {
    for (const block of blocks) this.floating.push(block);
  }

  addDescription(description: string | undefined): void {
    const text = escapeInline(description?.replace(/\s+/g, ' ').trim() ?? '');
    if (text) this.floating.push({ kind: 'paragraph', text });
  }

  /** The comment is said to be on the words that were added last. */
  addComment(blocks: Block[], author: string | undefined): void {
    const spans = this.spans.slice(-MAX_SUBJECT_CHARS).filter((span) => span.kind !== 'markup');
    const text = spans
      .map(({ text, style }) => (style.script === 'sup' ? `^${text}` : text))
      .join('')
      .trim();
    const tail = text.slice(-MAX_SUBJECT_CHARS).replace(/^\S*\s|^[\udc00-\udfff]/, '');
    this.document.addComment(blocks, author, text.length > MAX_SUBJECT_CHARS ? `…${tail}` : text);
  }

  beginField(style: TextStyle): void {
    if (this.fields.length >= MAX_FIELD_DEPTH) throw new RangeError('fields within fields');
    this.fields.push({ instruction: '', style });
  }

  /** What is ticked or chosen in the form field that is open. */
  setAnswer(answer: string | undefined): void {
    const field = this.fields.at(-1);
    if (field) field.answer = answer;
  }

  beginFieldResult(): void {
    const field = this.fields.at(-1);
    if (field) field.meaning ??= interpretField(field.instruction, field.answer);
  }

  endField(): void {
    this.beginFieldResult();
    const field = this.fields.pop();
    if (!field?.meaning || !isVisible(field.style)) return;
    const { replacement, unread } = field.meaning;
    if (unread) this.document.addUnread(unread.kind, unread.name);
    if (!replacement) return;
    const { text, font, reading = '', isEquation } = replacement;
    this.document.addRuby(text, reading);
    if (isEquation) this.addEquation(text, field.style);
    else this.addText(text, { ...field.style, font });
  }

  /** Returns the paragraph, and then what is anchored in it. */
  endParagraph({ role, nextItem, mark = {} }: ParagraphFormat = {}): Block[] {
    // Where the mark is deleted, the text runs on in the next paragraph.
    if (mark.isDeleted) return [];
    const { spans, floating, bookmarks } = this;
    this.bookmarks = [];
    this.spans = [];
    this.floating = [];
    if (mark.isHidden && spans.length === 0) return floating;

    const item = nextItem?.();
    if (role === 'code' && !item) {
      return [{ kind: 'paragraph', text: toPlainText(spans), role }, ...floating];
    }
    const text = spansToMarkdown(typeof role === 'number' ? spans.map(withoutEmphasis) : spans);
    if (!text) return floating;
    if (typeof role === 'number') {
      this.document.bookmarks.addHeading(
        `${item?.label ?? ''} ${toPlainText(spans).trim()}`,
        bookmarks,
      );
    }
    const holdsOnlyPageNumber = isPageNumber(spans);
    const keptRole = role === 'code' ? undefined : role;
    return [{ kind: 'paragraph', text, role: keptRole, item, holdsOnlyPageNumber }, ...floating];
  }

  /** Ends the flow. A field that never reached its result has swallowed the text after it. */
  finish(): Block[] {
    const open = this.fields.splice(0).find((field) => !field.meaning);
    if (open) this.document.addUnread('The text after a damaged field');
    return this.endParagraph();
  }

  private decode(raw: string, font: string | undefined): string {
    const text = decodeSymbols(raw, font);
    const isUnknown = isSymbolFont(font)
      ? text.includes(UNKNOWN_SYMBOL)
      : /[\uf020-\uf0ff]/.test(text);
    if (isUnknown) this.document.addUnread('A character of a symbol font', font);
    return text.replace(INVISIBLE, '').replaceAll('\u2011', '-');
  }
}

function withoutEmphasis(span: Span): Span {
  return { ...span, style: { ...span.style, isBold: false, isItalic: false } };
}

function isPageNumber(spans: readonly Span[]): boolean {
  if (!spans.some((span) => span.kind === 'page')) return false;
  const rest = toPlainText(spans.filter((span) => span.kind !== 'page'));
  return !/[\p{L}\p{N}]/u.test(rest.replace(/\b(page|of)\b/gi, ''));
}
