import {
  childElements,
  findChild,
  ownText,
  type XmlElement,
} from '../../../../../sdk/text/xml-tree.js';
import { allText, attribute, findChildren, findDescendants } from '../../office/elements.js';
import { ommlToLatex } from '../../office/omml.js';
import { toCheckbox, toLink } from '../fields.js';
import { isVisible, type TextStyle } from '../spans.js';
import { readDrawing } from './drawings.js';
import type { Flow } from './part.js';
import { childNumber, childValue, chooseAlternative, isOn, toTextStyle } from './properties.js';

const CHARACTERS = new Map([
  ['tab', '\t'],
  ['ptab', '\t'],
  ['br', '\n'],
  ['cr', '\n'],
  ['noBreakHyphen', '-'],
]);

/** Reads anything that can stand in a paragraph. */
export function readInline(element: XmlElement, style: TextStyle, flow: Flow): void {
  const { builder } = flow;
  switch (element.name) {
    case 'pPr':
    case 'rPr':
    case 'sdtPr':
      return;
    case 'del':
    case 'moveFrom':
      // A deletion can hold one end of a field, and the comments on it go with it.
      return readChildren(element, { isDeleted: true }, flow);
    case 'r':
      return readRun(element, style, flow);
    case 't':
    case 'instrText':
      return builder.addText(ownText(element).replace(/[\r\n]+/g, ' '), style);
    case 'sym':
      return builder.addSymbol(
        parseInt(attribute(element, 'char') ?? '', 16),
        attribute(element, 'font'),
        style,
      );
    case 'hyperlink': {
      const address = flow.relationships.get(attribute(element, 'id'))?.target;
      const link = toLink(address, attribute(element, 'anchor'));
      return readChildren(element, { ...style, link }, flow);
    }
    case 'bookmarkStart':
      return builder.addBookmark(attribute(element, 'name'));
    case 'subDoc':
      return flow.file.document.addUnread(
        'A linked subdocument',
        flow.relationships.get(attribute(element, 'id'))?.target,
      );
    case 'fldSimple':
      return readSimpleField(element, style, flow);
    case 'fldChar':
      return readFieldMark(element, style, flow);
    case 'sdt':
      return readContentControl(element, style, flow);
    case 'ruby':
      return readRuby(element, style, flow);
    case 'oMath':
      return builder.addEquation(ommlToLatex(element), style);
    case 'oMathPara':
      return findChildren(element, 'oMath').forEach((math) =>
        builder.addEquation(ommlToLatex(math), style, true),
      );
    case 'footnoteReference':
    case 'endnoteReference':
    case 'commentReference':
      return readReference(element, style, flow);
    case 'drawing':
    case 'pict':
    case 'object':
      return isVisible(style) ? readDrawing(element, style, flow) : undefined;
    case 'AlternateContent':
      return readChildren(chooseAlternative(element), style, flow);
    default: {
      const character = CHARACTERS.get(element.name);
      return character ? builder.addText(character, style) : readChildren(element, style, flow);
    }
  }
}

function readChildren(parent: XmlElement | undefined, style: TextStyle, flow: Flow): void {
  for (const child of childElements(parent)) readInline(child, style, flow);
}

function readRun(run: XmlElement, inherited: TextStyle, flow: Flow): void {
  const properties = findChild(run, 'rPr');
  const named = flow.file.styles.get(childValue(properties, 'rStyle')).text;
  const style = properties ? { ...inherited, ...named, ...toTextStyle(properties) } : inherited;
  readChildren(run, style, flow);
}

function readSimpleField(field: XmlElement, style: TextStyle, flow: Flow): void {
  flow.builder.beginField(style);
  flow.builder.addText(attribute(field, 'instr') ?? '', style);
  flow.builder.beginFieldResult();
  readChildren(field, style, flow);
  flow.builder.endField();
}

function readFieldMark(mark: XmlElement, style: TextStyle, { builder }: Flow): void {
  const type = attribute(mark, 'fldCharType');
  if (type === 'separate') builder.beginFieldResult();
  if (type === 'end') builder.endField();
  if (type !== 'begin') return;
  builder.beginField(style);
  builder.setAnswer(findAnswer(findChild(mark, 'ffData')));
}

function findAnswer(form: XmlElement | undefined): string | undefined {
  const box = findChild(form, 'checkBox');
  if (box) return toCheckbox(isOn(findChild(box, 'checked') ?? findChild(box, 'default')));
  const list = findChild(form, 'ddList');
  const chosen = childNumber(list, 'result') ?? childNumber(list, 'default') ?? 0;
  return attribute(findChildren(list, 'listEntry')[chosen], 'val');
}

function readContentControl(control: XmlElement, style: TextStyle, flow: Flow): void {
  const content = findChild(control, 'sdtContent');
  const box = findChild(findChild(control, 'sdtPr'), 'checkbox');
  if (!box) return readChildren(content, style, flow);
  // The author chooses the characters of a box, in any font.
  const [properties] = findDescendants(content, 'rPr');
  const shown = { ...style, ...toTextStyle(properties), font: undefined };
  flow.builder.addText(toCheckbox(isOn(findChild(box, 'checked'))), shown);
}

function readRuby(ruby: XmlElement, style: TextStyle, flow: Flow): void {
  const toText = (name: string) =>
    findDescendants(findChild(ruby, name), 't').map(allText).join('');
  readChildren(findChild(ruby, 'rubyBase'), style, flow);
  if (isVisible(style)) flow.file.document.addRuby(toText('rubyBase'), toText('rt'));
}

function readReference(reference: XmlElement, style: TextStyle, flow: Flow): void {
  const { notes, noteMarks, document } = flow.file;
  const kind = reference.name.replace('Reference', '');
  const key = `${kind} ${attribute(reference, 'id')}`;
  const note = notes.get(key);
  notes.delete(key);
  // Word 97 hides the mark of every comment, and files that were converted from it still do.
  if (kind === 'comment' ? style.isDeleted : !isVisible(style)) return;

  const blocks = note && flow.readNested(note.element, note.part);
  if (kind === 'comment')
    return blocks && flow.builder.addComment(blocks, attribute(note.element, 'author'));
  if (blocks) noteMarks.set(key, document.addNote(blocks));
  const mark = noteMarks.get(key);
  if (mark) flow.builder.addMarkup(mark, style);
  else document.addUnread('A note', key);
}
