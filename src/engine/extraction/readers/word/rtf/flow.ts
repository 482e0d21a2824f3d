import { toHeadingLevel, type Block, type ListItem } from '../blocks.js';
import { nextListItem } from '../numbering.js';
import { ParagraphBuilder } from '../paragraph-builder.js';
import { TableNesting } from '../table-nesting.js';
import type { TextDocument } from '../text-document.js';
import type { Definitions } from './definitions.js';
import type { Word } from './lexer.js';
import { RowDefinition, type Formatting } from './state.js';

/** The paragraphs and tables of one flow of text, such as the body or a note. */
export class Flow {
  readonly builder: ParagraphBuilder;
  row = new RowDefinition();
  /** The number or bullet of the open paragraph, as its writer spelled it out. */
  label: string | undefined;
  private readonly tables: TableNesting;

  constructor(
    document: TextDocument,
    private readonly definitions: Definitions,
  ) {
    this.builder = new ParagraphBuilder(document);
    this.tables = new TableNesting(document);
  }

  apply(word: Word, state: Formatting): void {
    const { isInTable, tableDepth = 0 } = state.paragraph;
    const depth = word.name.startsWith('nest') ? Math.max(2, tableDepth) : 1;
    switch (word.name) {
      case 'par':
      case 'sect':
        return this.endParagraph(state, Math.max(tableDepth, isInTable ? 1 : 0));
      case 'cell':
      case 'nestcell':
        this.endParagraph({ ...state, text: { ...state.text, isDeleted: false } }, depth);
        return this.tables.endCell(depth);
      case 'row':
      case 'nestrow':
        return this.tables.endRow(depth, this.row.layout);
      default:
        return this.row.apply(word);
    }
  }

  /** The last paragraph needs no `\par`. */
  finish(state: Formatting): Block[] {
    this.endParagraph(state, 0);
    this.tables.add(this.builder.finish(), 0);
    return this.tables.finish();
  }

  private endParagraph({ paragraph, text: mark }: Formatting, depth: number): void {
    const { roles, lists } = this.definitions;
    const { label } = this;
    const role = roles.get(paragraph.style) ?? toHeadingLevel(paragraph.outlineLevel);
    const level = paragraph.listLevel ?? 0;
    const list = lists.get(paragraph.list);
    const nextItem = () => (list?.levels[level] ? nextListItem(list, level) : toItem(label, level));
    this.tables.add(this.builder.endParagraph({ role, nextItem, mark }), depth);
    this.label = undefined;
  }
}

function toItem(label: string | undefined, level: number): ListItem | undefined {
  if (!label) return undefined;
  return label !== 'o' && /[\p{L}\p{N}]/u.test(label) ? { level, label } : { level };
}
