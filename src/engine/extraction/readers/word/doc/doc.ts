import type { Reading } from '../../reader.js';
import type { Block } from '../blocks.js';
import { EQUATION_STREAM } from '../mtef.js';
import { nextListItem, type List } from '../numbering.js';
import { ParagraphBuilder } from '../paragraph-builder.js';
import { isVisible, type TextStyle } from '../spans.js';
import { TableNesting } from '../table-nesting.js';
import { TextDocument } from '../text-document.js';
import { readAnchors, readBookmarks, type Anchored } from './anchors.js';
import { readAnswer } from './forms.js';
import { readLists } from './lists.js';
import { findMargins } from './margins.js';
import { readRowLayout } from './rows.js';
import { findNumber, findOperand, SPRM, type Sprm } from './sprms.js';
import { Styles } from './styles.js';
import { DocText, type Run } from './text.js';
import { WordFile } from './word-file.js';

const MARK = {
  data: '\x01',
  cell: '\x07',
  lineBreak: '\x0b',
  columnBreak: '\x0e',
  fieldStart: '\x13',
  fieldResult: '\x14',
  fieldEnd: '\x15',
  nonBreakingHyphen: '\x1e',
};

// eslint-disable-next-line no-control-regex -- Word's marks are control characters
const MARK_OR_TEXT = /[\0-\x08\x0a-\x1f]|[^\0-\x08\x0a-\x1f]+/g;

export function read(bytes: Buffer): Reading {
  try {
    return new DocReader(new WordFile(bytes)).read();
  } catch (cause) {
    // A read past the end throws a RangeError, which would pass for a file that is too large.
    if (!(cause instanceof RangeError && 'code' in cause)) throw cause;
    throw new Error('one of its tables is damaged', { cause });
  }
}

class DocReader {
  private readonly document = new TextDocument();
  private readonly text: DocText;
  private readonly styles: Styles;
  private readonly lists: List[];
  /** Those that the body has not reached yet, with the next one last. */
  private readonly bookmarks: { position: number; name: string }[];
  private anchored = new Map<number, Anchored>();

  constructor(private readonly file: WordFile) {
    this.text = new DocText(file);
    this.styles = new Styles(file);
    this.lists = this.document.tolerate('The numbering of lists', '', () => readLists(file)) ?? [];
    this.bookmarks =
      this.document.tolerate('Bookmarks', '', () => readBookmarks(file).reverse()) ?? [];
  }

  read(): Reading {
    const { file, document } = this;
    const anchors = document.tolerate('Notes, comments and text boxes', '', () =>
      readAnchors(file),
    );
    if (anchors) this.anchored = anchors.anchored;
    const flows = [file.locate('body'), ...(anchors?.looseBoxes ?? [])];
    const body = flows.flatMap((range) => this.readFlow(range));
    document.tolerate('Headers and footers', '', () => {
      for (const [margin, range] of findMargins(file))
        document.addMargin(margin, this.readFlow(range));
    });
    return document.toReading(body);
  }

  private readFlow({ start, end }: { start: number; end: number }): Block[] {
    const builder = new ParagraphBuilder(this.document);
    const tables = new TableNesting(this.document);
    for (const run of this.text.runs(start, end)) {
      const style = this.styles.forText(this.styles.forParagraph(run.paragraph).text, run.sprms);
      for (const { 0: text, index } of run.text.matchAll(MARK_OR_TEXT)) {
        const isMark = this.readAnchored(run.position + index, style, builder);
        // A note can have a mark of the author's own, such as an asterisk.
        this.readCharacters(isMark ? text.slice(1) : text, run, style, builder);
      }
      while (
        start === 0 &&
        (this.bookmarks.at(-1)?.position ?? Infinity) < run.position + run.text.length
      ) {
        builder.addBookmark(this.bookmarks.pop()?.name);
      }
      if (run.endsParagraph) this.endParagraph(run, style, builder, tables);
    }
    tables.add(builder.finish(), 0);
    return tables.finish();
  }

  private readAnchored(position: number, style: TextStyle, builder: ParagraphBuilder): boolean {
    const anchored = this.anchored.get(position);
    if (!anchored) return false;
    this.anchored.delete(position);
    const { kind, range, author } = anchored;
    // Word 97 hides the mark of every comment.
    if (kind === 'comment' ? style.isDeleted : !isVisible(style)) return true;
    const blocks = this.readFlow(range);
    if (kind === 'comment') builder.addComment(blocks, author);
    else if (kind === 'note') builder.addMarkup(this.document.addNote(blocks), style);
    else builder.addFloating(blocks);
    return true;
  }

  private readCharacters(
    text: string,
    { sprms }: Run,
    style: TextStyle,
    builder: ParagraphBuilder,
  ): void {
    switch (text) {
      case MARK.fieldStart:
        return builder.beginField(style);
      case MARK.fieldResult:
        builder.beginFieldResult();
        return this.readObject(sprms, style, builder);
      case MARK.fieldEnd:
        return builder.endField();
      case MARK.lineBreak:
      case MARK.columnBreak:
        return builder.addText('\n', style);
      case MARK.nonBreakingHyphen:
        return builder.addText('-', { ...style, font: undefined });
      case MARK.data: {
        if (!findNumber(sprms, SPRM.hasFormData)) return;
        const data = this.file.data.subarray(findNumber(sprms, SPRM.dataPosition));
        return builder.setAnswer(
          this.document.tolerate('A form field', '', () => readAnswer(data)),
        );
      }
    }
    const symbol = findOperand(sprms, SPRM.symbol);
    if (!symbol || text < ' ') return builder.addText(text, style);
    // Each character only stands in for the symbol.
    const font = this.styles.fonts[symbol.readUInt16LE(0)];
    builder.addText(symbol.toString('utf16le', 2).repeat(text.length), { ...style, font });
  }

  /** The mark before a field's result gives the number of the folder that holds its object. */
  private readObject(sprms: Sprm[], style: TextStyle, builder: ParagraphBuilder): void {
    if (!findNumber(sprms, SPRM.isObject)) return;
    const folder = `_${findNumber(sprms, SPRM.dataPosition)}`;
    const equation = this.file.container.stream('ObjectPool', folder, EQUATION_STREAM);
    if (equation) builder.addObject('Equation', style, () => equation);
  }

  private endParagraph(
    run: Run,
    style: TextStyle,
    builder: ParagraphBuilder,
    tables: TableNesting,
  ): void {
    const find = (code: number) => findNumber(run.paragraph, code);
    const isCellMark = run.text.endsWith(MARK.cell);
    const depth = Math.max(find(SPRM.tableDepth) ?? 0, isCellMark || find(SPRM.inTable) ? 1 : 0);
    if (find(SPRM.endsRow) || find(SPRM.endsInnerRow))
      return tables.endRow(depth, readRowLayout(run.paragraph));

    const endsCell = isCellMark || !!find(SPRM.endsInnerCell);
    const { role, list = 0, listLevel = 0 } = this.styles.forParagraph(run.paragraph);
    const nextItem = () => nextListItem(this.lists[list - 1], listLevel);
    const mark = endsCell ? { ...style, isDeleted: false } : style;
    tables.add(builder.endParagraph({ role, nextItem, mark }), depth);
    if (endsCell) tables.endCell(depth);
  }
}
