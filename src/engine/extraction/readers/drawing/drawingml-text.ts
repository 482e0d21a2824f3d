import { decodeSymbols } from '../../../../sdk/text/symbol-fonts.js';
import {
  childElements,
  findChild,
  ownText,
  type XmlElement,
} from '../../../../sdk/text/xml-tree.js';
import { findChildren, findDescendants } from '../office/elements.js';
import { ommlToLatex } from '../office/omml.js';
import type { Paragraph } from './paragraphs.js';
import type { Part } from './part.js';
import { runsToMarkdown, toScript, type TextRun } from './rich-text.js';

const MARKERS = new Set(['buNone', 'buChar', 'buBlip', 'buAutoNum']);

/** The paragraphs of a DrawingML text body. `inherited` are the list styles above its own. */
export function readTextBody(
  body: XmlElement | undefined,
  part: Part,
  inherited: (XmlElement | undefined)[] = [],
): Paragraph[] {
  const listStyles = [findChild(body, 'lstStyle'), ...inherited];
  return findChildren(body, 'p').map((paragraph) => {
    const own = findChild(paragraph, 'pPr');
    const level = Number(own?.attributes.lvl ?? 0);
    const styles = [own, ...listStyles.map((style) => findChild(style, `lvl${level + 1}pPr`))];
    return { text: runsToMarkdown(readRuns(paragraph, part)), level, marker: findMarker(styles) };
  });
}

function findMarker(styles: (XmlElement | undefined)[]): Paragraph['marker'] {
  const marker = styles.flatMap(childElements).find(({ name }) => MARKERS.has(name));
  if (!marker || marker.name === 'buNone') return undefined;
  return marker.name === 'buAutoNum' ? Number(marker.attributes.startAt) || 1 : 'bullet';
}

function readRuns(parent: XmlElement | undefined, part: Part): TextRun[] {
  return childElements(parent).flatMap((element): TextRun | TextRun[] => {
    switch (element.name) {
      case 'r':
      case 'fld':
        return readRun(element, part);
      case 'br':
        return { text: '\n' };
      case 'AlternateContent':
        return readRuns(childElements(element)[0], part);
      case 'm':
        return findDescendants(element, 'oMath').map(readEquation);
      default:
        return [];
    }
  });
}

function readEquation(equation: XmlElement): TextRun {
  // PowerPoint stores a variable as a mathematical italic letter, which no search would find.
  const latex = ommlToLatex(equation).replace(/[\u{1d400}-\u{1d7ff}ℎ]/gu, (letter) =>
    letter.normalize('NFKC'),
  );
  return { text: `$${latex.trim()}$`, isMarkdown: true };
}

function readRun(run: XmlElement, part: Part): TextRun {
  const properties = findChild(run, 'rPr');
  const { baseline, strike = 'noStrike' } = properties?.attributes ?? {};
  const typeface = (name: string) => findChild(properties, name)?.attributes.typeface;
  return {
    // The symbol font applies to the private codes alone.
    text: ownText(findChild(run, 't')).replace(/[\uf020-\uf0ff]/g, (code) =>
      decodeSymbols(code, typeface('sym')),
    ),
    font: typeface('latin'),
    script: toScript(parseFloat(baseline ?? '0')),
    isStruck: strike !== 'noStrike',
    link: part.findLink(findChild(properties, 'hlinkClick')),
  };
}
