import type { TextStyle } from '../spans.js';
import type { RowLayout } from '../table-nesting.js';
import type { Cell } from '../tables.js';
import type { Definitions, Font } from './definitions.js';
import type { Word } from './lexer.js';

export interface ParagraphState {
  style?: number;
  outlineLevel?: number;
  list?: number;
  listLevel?: number;
  isInTable?: boolean;
  tableDepth?: number;
}

/** A run has a font for each kind of script, and says which kind its text is. */
interface FontChoice {
  main?: number;
  rtlch?: number;
  dbch?: number;
  hich?: number;
  kind?: 'rtlch' | 'dbch' | 'hich';
}

/** What a group inherits. Its parts are replaced, never changed, so a shallow copy is enough. */
export interface Formatting {
  text: TextStyle;
  paragraph: ParagraphState;
  fonts: FontChoice;
  substituteCount: number;
}

export const PLAIN: Formatting = { text: {}, paragraph: {}, fonts: {}, substituteCount: 1 };

/** Word's distance for `\up` and `\dn` without a number. */
const DEFAULT_OFFSET = 6;

const TEXT_WORDS = new Map<string, (value: number | undefined) => TextStyle>([
  ['b', (value) => ({ isBold: value !== 0 })],
  ['i', (value) => ({ isItalic: value !== 0 })],
  ['strike', (value) => ({ isStruck: value !== 0 })],
  ['striked', (value) => ({ isStruck: value !== 0 })],
  ['v', (value) => ({ isHidden: value !== 0 })],
  ['deleted', (value) => ({ isDeleted: value !== 0 })],
  ['mvf', (value) => ({ isDeleted: value !== 0 })],
  ['super', (value) => ({ script: value === 0 ? undefined : 'sup' })],
  ['sub', (value) => ({ script: value === 0 ? undefined : 'sub' })],
  ['nosupersub', () => ({ script: undefined })],
  ['up', (value = DEFAULT_OFFSET) => ({ offset: value })],
  ['dn', (value = DEFAULT_OFFSET) => ({ offset: -value })],
]);

const PARAGRAPH_WORDS = new Map<string, keyof ParagraphState>([
  ['s', 'style'],
  ['outlinelevel', 'outlineLevel'],
  ['ls', 'list'],
  ['ilvl', 'listLevel'],
  ['itap', 'tableDepth'],
]);

export function applyFormatting(state: Formatting, { name, value }: Word): void {
  const toStyle = TEXT_WORDS.get(name);
  const property = PARAGRAPH_WORDS.get(name);
  if (toStyle) state.text = { ...state.text, ...toStyle(value) };
  else if (property) state.paragraph = { ...state.paragraph, [property]: Math.max(0, value ?? 0) };
  else if (name === 'intbl') state.paragraph = { ...state.paragraph, isInTable: true };
  else if (name === 'pard') state.paragraph = {};
  else if (name === 'plain') Object.assign(state, { text: {}, fonts: {} });
  else if (name === 'uc') state.substituteCount = value ?? 1;
  else state.fonts = chooseFonts(state.fonts, name, value);
}

function chooseFonts(fonts: FontChoice, name: string, value: number | undefined): FontChoice {
  switch (name) {
    case 'f':
      return { ...fonts, main: value, [fonts.kind ?? 'main']: value };
    case 'af':
      return fonts.kind ? { ...fonts, [fonts.kind]: value } : fonts;
    case 'rtlch':
    case 'dbch':
    case 'hich':
      return { ...fonts, kind: name };
    case 'ltrch':
    case 'loch':
      return { ...fonts, kind: undefined };
    default:
      return fonts;
  }
}

export function findFont({ fonts }: Formatting, definitions: Definitions): Font | undefined {
  const main = definitions.fonts.get(fonts.main ?? definitions.defaultFont);
  const associated = fonts.kind && definitions.fonts.get(fonts[fonts.kind]);
  // Writers name a Western font for every kind of script, whichever the text is in.
  return associated?.codePage && associated.codePage !== 1252 ? associated : main;
}

/** The definition of a row holds until the next one, whatever groups lie between. */
export class RowDefinition {
  layout: RowLayout = { left: 0, cells: [], isHeader: false };
  private joins: Cell['joins'];

  apply({ name, value = 0 }: Word): void {
    if (name === 'trowd') this.layout = { left: 0, cells: [], isHeader: false };
    else if (name === 'trleft') this.layout.left = value;
    else if (name === 'trhdr') this.layout.isHeader = true;
    else if (name === 'clvmrg') this.joins = 'above';
    else if (name === 'clmrg') this.joins ??= 'left';
    else if (name === 'cellx') {
      this.layout.cells.push({ right: value, joins: this.joins });
      this.joins = undefined;
    }
  }
}
