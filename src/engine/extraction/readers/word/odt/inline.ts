import { childElements, findChild, type XmlElement } from '../../../../../sdk/text/xml-tree.js';
import { allText, attribute } from '../../office/elements.js';
import { toLink } from '../fields.js';
import { isVisible, type TextStyle } from '../spans.js';
import { isDrawing, readDrawing } from './drawings.js';
import type { Flow } from './flow.js';
import { readFieldmark } from './forms.js';

const MAX_SPACES = 80;

/** Reads anything that can stand in a paragraph. */
export function readInline(node: XmlElement | string, inherited: TextStyle, flow: Flow): void {
  const { builder, file } = flow;
  const style = file.openDeletions.size > 0 ? { ...inherited, isDeleted: true } : inherited;
  if (typeof node === 'string') return builder.addText(node.replace(/[ \t\r\n]+/g, ' '), style);
  const readChildren = (parent: XmlElement | undefined, change?: TextStyle) => {
    const changed = { ...inherited, ...change };
    for (const child of parent?.children ?? []) readInline(child, changed, flow);
  };

  switch (node.name) {
    case 'span':
      return readChildren(node, file.styles.get('text', attribute(node, 'style-name')).text);
    case 'a':
      return readChildren(node, { link: toLink(attribute(node, 'href')) });
    case 's':
      return builder.addText(
        ' '.repeat(Math.min(Math.max(Number(attribute(node, 'c')) || 1, 1), MAX_SPACES)),
        style,
      );
    case 'tab':
      return builder.addText('\t', style);
    case 'line-break':
      return builder.addText('\n', style);
    case 'bookmark':
    case 'bookmark-start':
      return builder.addBookmark(attribute(node, 'name'));
    case 'page-number':
    case 'page-count':
      return builder.addText(allText(node), style, 'page');
    case 'change-start':
    case 'change-end':
      return trackDeletion(node, flow);
    case 'fieldmark':
    case 'fieldmark-start':
    case 'fieldmark-end':
      return readFieldmark(node, style, builder);
    case 'ruby':
      if (isVisible(style))
        file.document.addRuby(
          allText(findChild(node, 'ruby-base')),
          allText(findChild(node, 'ruby-text')),
        );
      return readChildren(findChild(node, 'ruby-base'));
    case 'note':
    case 'annotation':
      return isVisible(style) ? readNote(node, style, flow) : undefined;
    case 'annotation-end':
      return endComments(flow, attribute(node, 'name'));
    case 'number':
    case 'script':
      return;
  }
  if (isDrawing(node)) return isVisible(style) ? readDrawing(node, style, flow) : undefined;
  const isHidden = attribute(node, 'is-hidden') === 'true' || attribute(node, 'display') === 'none';
  if (!isHidden) readChildren(node);
}

function trackDeletion(mark: XmlElement, { file }: Flow): void {
  const id = attribute(mark, 'change-id');
  if (mark.name === 'change-end') file.openDeletions.delete(id);
  else if (file.deletions.has(id)) file.openDeletions.add(id);
}

function readNote(note: XmlElement, style: TextStyle, flow: Flow): void {
  const name = attribute(note, 'name');
  if (note.name === 'note') {
    const blocks = flow.readNested(childElements(findChild(note, 'note-body')));
    flow.builder.addMarkup(flow.file.document.addNote(blocks), style);
  } else if (name && !flow.openComments.has(name)) flow.openComments.set(name, note);
  else addComment(note, flow);
}

/** Ends the range of one comment, or of all that are still open. */
export function endComments(flow: Flow, name?: string): void {
  for (const key of name ? [name] : flow.openComments.keys()) {
    const comment = flow.openComments.get(key);
    flow.openComments.delete(key);
    if (comment) addComment(comment, flow);
  }
}

function addComment(comment: XmlElement, flow: Flow): void {
  flow.builder.addComment(
    flow.readNested(childElements(comment)),
    allText(findChild(comment, 'creator')),
  );
}
