import { findChild, type XmlElement } from '../../../../sdk/text/xml-tree.js';
import type { Box } from '../drawing/boxes.js';
import { OdfPackage } from '../drawing/odf-package.js';
import { readOdfShapes } from '../drawing/odf-shapes.js';
import { readAnnotation } from '../drawing/odf-text.js';
import { Omissions } from '../drawing/omissions.js';
import { plainParagraph, toComment } from '../drawing/paragraphs.js';
import { findPath } from '../drawing/part.js';
import { allText, attribute, findChildren } from '../office/elements.js';
import type { Reading } from '../reader.js';
import { nameSlide, slidesToReading, toNotes, type Slide } from './slides.js';

export function read(bytes: Buffer): Reading {
  const file = new OdfPackage(bytes, new Omissions());
  const presentation = findPath(file.readContent(), 'body', 'presentation');
  const slides = findChildren(presentation, 'page').map((page, index): Slide => {
    const style = attribute(page, 'style-name');
    if (file.findProperty('drawing-page', style, 'visibility') === 'hidden') {
      return { isHidden: true, boxes: [], comments: [] };
    }
    const place = nameSlide(index);
    const notes = readOdfShapes(findChild(page, 'notes'), file, place).map(toNotes);
    const footers = readFooters(page, presentation, file).map((markdown): Box => ({
      markdown,
      role: 'footer',
    }));
    const comments = findChildren(page, 'annotation').map(readAnnotation);
    return {
      isHidden: false,
      boxes: [...readOdfShapes(page, file, place), ...notes, ...footers],
      comments: comments.map(({ text, author }) => toComment(text, author)),
    };
  });
  return slidesToReading(slides, file.omissions);
}

/** The declared texts that a slide uses, and the text boxes of its master. */
function readFooters(
  page: XmlElement,
  presentation: XmlElement | undefined,
  file: OdfPackage,
): string[] {
  const isShown = (name: string) =>
    file.findProperty('drawing-page', attribute(page, 'style-name'), name) !== 'false';
  const declared = ['header', 'footer', 'date-time']
    .filter((kind) => isShown(`display-${kind}`))
    .flatMap((kind) =>
      findChildren(presentation, `${kind}-decl`).filter(
        (entry) => attribute(entry, 'name') === attribute(page, `use-${kind}-name`),
      ),
    );
  const master = isShown('background-objects-visible')
    ? file.masterPages.get(attribute(page, 'master-page-name'))
    : undefined;
  const children = master?.children.filter((shape) => {
    if (typeof shape === 'string' || findChild(shape, 'image')) return false;
    const kind = attribute(shape, 'class');
    return kind === undefined || (kind === 'footer' && isShown('display-footer'));
  });
  const fixed = readOdfShapes(
    master && children && { ...master, children },
    file,
    'a master slide',
  );
  return [
    ...declared.map((entry) => plainParagraph(allText(entry))),
    ...fixed.map((box) => box.markdown),
  ];
}
