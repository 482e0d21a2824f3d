import { decodeSymbols } from '../../../../../sdk/text/symbol-fonts.js';
import { ommlToLatex } from '../../office/omml.js';
import type { Reading } from '../../reader.js';
import type { Block } from '../blocks.js';
import { findEquation, mayBeEquation } from '../mtef.js';
import { isVisible } from '../spans.js';
import { TextDocument, type Margin } from '../text-document.js';
import { groupText, RunDecoder } from './decoder.js';
import { Definitions } from './definitions.js';
import { Flow } from './flow.js';
import { readAnswer } from './forms.js';
import { findGroups, findValue, Lexer, type Token, type Word } from './lexer.js';
import { toMathElement } from './math.js';
import { applyFormatting, findFont, PLAIN, RowDefinition, type Formatting } from './state.js';
import { CHARACTERS, CODE_PAGES, CONTAINERS, MARGIN, SKIPPED } from './words.js';

export function read(bytes: Buffer): Reading {
  const document = new TextDocument();
  return document.toReading(readRtf(bytes, document));
}

export function readRtf(bytes: Buffer, document: TextDocument): Block[] {
  const source = bytes.toString('latin1', bytes.indexOf('{') + 1);
  return new RtfReader(new Lexer(source), document).readBody();
}

class RtfReader {
  private readonly definitions = new Definitions();
  private readonly decoder = new RunDecoder();
  private readonly margins: { margin: Margin; pages?: string; blocks: Block[] }[] = [];
  private readonly switches = new Set<string>();
  private author: string | undefined;
  private object: { program?: string; hex?: string } = {};

  constructor(
    private readonly lexer: Lexer,
    private readonly document: TextDocument,
  ) {}

  readBody(): Block[] {
    const body = this.readFlow(PLAIN);
    if (this.lexer.isCutShort) this.document.addUnread('The end of the file, which is cut short,');
    else if (this.lexer.hasMoreText()) this.document.addUnread('Text after the closing brace');
    for (const { margin, pages, blocks } of this.margins) {
      // A file keeps the headers of first and left pages even where they are switched off.
      if (pages === 'f' && !this.switches.has('titlepg')) continue;
      if (pages === 'l' && !this.switches.has('facingp')) continue;
      this.document.addMargin(margin, blocks);
    }
    return body;
  }

  private readFlow({ substituteCount }: Formatting): Block[] {
    const flow = new Flow(this.document, this.definitions);
    const state = { ...PLAIN, substituteCount };
    this.readContent(state, flow);
    return flow.finish(state);
  }

  /** Reads to the end of the open group. */
  private readContent(state: Formatting, flow: Flow, first: Token = this.lexer.next()): void {
    for (let token = first; ; token = this.lexer.next()) {
      const font = findFont(state, this.definitions);
      const codePage = font?.codePage ?? this.definitions.codePage;
      if (this.decoder.accept(token, codePage, state.substituteCount)) continue;
      const text = this.decoder.take(codePage);
      if (text) flow.builder.addText(text, { ...state.text, font: font?.name });

      if (token.type === 'close') return;
      if (token.type === 'word') this.applyWord(token, state, flow);
      else this.readGroup({ ...state }, flow);
    }
  }

  private applyWord(word: Word, state: Formatting, flow: Flow): void {
    const { name, value } = word;
    const character = CHARACTERS.get(name);
    if (character) return flow.builder.addText(character, state.text);
    const codePage = name === 'ansicpg' ? value : CODE_PAGES.get(name);
    if (codePage) this.definitions.codePage = codePage;
    if (name === 'deff') this.definitions.defaultFont = value ?? 0;
    if (name === 'titlepg' || name === 'facingp') this.switches.add(name);
    applyFormatting(state, word);
    flow.apply(word, state);
  }

  private readGroup(state: Formatting, flow: Flow): void {
    let first = this.lexer.next();
    const isOptional = first.type === 'word' && first.name === '*';
    if (isOptional) first = this.lexer.next();
    const name = first.type === 'word' ? first.name : '';
    if (this.readDefinition(name) || this.readApart(name, state, flow)) return;
    if (this.readInPlace(name, state, flow)) return;
    const isSkipped = SKIPPED.has(name) || (isOptional && name && !CONTAINERS.has(name));
    if (isSkipped) this.lexer.skipGroup();
    else this.readContent(state, flow, first);
  }

  // Each of the next three reads the group if it is of its kind, and returns whether it was.

  private readDefinition(name: string): boolean {
    const { definitions, lexer } = this;
    if (name === 'fonttbl') definitions.addFonts(lexer.readGroup());
    else if (name === 'stylesheet') definitions.addStyles(lexer.readGroup());
    else if (name === 'listtable') definitions.addLists(lexer.readGroup());
    else if (name === 'listoverridetable') definitions.addListOverrides(lexer.readGroup());
    else if (name === 'atnauthor') this.author = this.readText();
    else if (name === 'objclass') this.object.program = this.readText().trim();
    else if (name === 'objdata' && mayBeEquation(this.object.program))
      this.object.hex = this.readText();
    else return false;
    return true;
  }

  private readApart(name: string, state: Formatting, { builder }: Flow): boolean {
    const [, margin, pages] = MARGIN.exec(name) ?? [];
    if (margin) {
      const blocks = this.readFlow(state);
      this.margins.push({ margin: margin === 'header' ? 'Header' : 'Footer', pages, blocks });
    } else if (name === 'annotation' && !state.text.isDeleted) {
      builder.addComment(this.readFlow(state), this.author);
      this.author = undefined;
    } else if (!isVisible(state.text)) {
      return false;
    } else if (name === 'footnote') {
      builder.addMarkup(this.document.addNote(this.readFlow(state)), state.text);
    } else if (name === 'shptxt' || name === 'dptxbxtext') {
      builder.addFloating(this.readFlow(state));
    } else if (name === 'sp') {
      const property = this.lexer.readGroup();
      const [key = '', value] = ['sn', 'sv']
        .map((part) => findGroups(property, part)[0])
        .map((part) => groupText(part, this.definitions.codePage));
      if (/^(wzDescription|gtextUNICODE)$/.test(key.trim())) builder.addDescription(value);
    } else return false;
    return true;
  }

  private readInPlace(name: string, state: Formatting, flow: Flow): boolean {
    const { builder } = flow;
    const { codePage, fonts } = this.definitions;
    switch (name) {
      case 'field':
        builder.beginField(state.text);
        this.readContent(state, flow);
        builder.endField();
        return true;
      case 'fldrslt':
        builder.beginFieldResult();
        this.readContent(state, flow);
        return true;
      case 'bkmkstart':
        builder.addBookmark(this.readText().trim());
        return true;
      case 'object': {
        this.object = {};
        this.readContent(state, flow);
        const bytes = Buffer.from(this.object.hex?.replace(/\s/g, '') ?? '', 'hex');
        builder.addObject(this.object.program, state.text, () => findEquation(bytes));
        return true;
      }
      case 'formfield':
        builder.setAnswer(readAnswer(this.lexer.readGroup(), codePage));
        return true;
      case 'listtext':
      case 'pntext': {
        const group = this.lexer.readGroup();
        const font = fonts.get(findValue(group, 'f'));
        flow.label = decodeSymbols(groupText(group, font?.codePage ?? codePage), font?.name).trim();
        return true;
      }
      case 'mmath':
      case 'moMath': {
        const group = this.lexer.readGroup(name);
        const latex = ommlToLatex(toMathElement(group, codePage)).trim();
        const isPicture = !latex && findGroups(group, 'shppict').length > 0;
        if (isPicture && isVisible(state.text))
          this.document.addUnread('An equation that is saved as a picture');
        builder.addEquation(latex, state.text);
        return true;
      }
      case 'nesttableprops': {
        const outer = flow.row;
        flow.row = new RowDefinition();
        this.readContent(state, flow);
        flow.row = outer;
        return true;
      }
      case 'upr':
        // The same text twice: without Unicode, and then with it.
        if (this.lexer.next().type === 'open') this.lexer.skipGroup();
        this.readContent(state, flow);
        return true;
      default:
        return false;
    }
  }

  private readText(): string {
    return groupText(this.lexer.readGroup(), this.definitions.codePage);
  }
}
