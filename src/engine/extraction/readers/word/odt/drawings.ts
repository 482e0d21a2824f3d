import { posix } from 'node:path';
import { childElements, findChild, type XmlElement } from '../../../../../sdk/text/xml-tree.js';
import { allText, attribute, findDescendants } from '../../office/elements.js';
import { mathmlToLatex } from '../../../../../sdk/text/mathml.js';
import { EMBEDDED_OBJECT } from '../fields.js';
import { findEquation } from '../mtef.js';
import type { TextStyle } from '../spans.js';
import type { Flow } from './flow.js';

const SHAPE =
  /^(frame|g|control|custom-shape|rect|ellipse|circle|line|polyline|polygon|regular-polygon|path|connector|caption|measure)$/;

export function isDrawing(element: XmlElement): boolean {
  return SHAPE.test(element.name);
}

export function readDrawing(shape: XmlElement, style: TextStyle, flow: Flow): void {
  const { builder, file } = flow;
  if (attribute(shape, 'display') === 'none') return;
  if (shape.name === 'control') {
    return builder.addText(` ${file.answers.get(attribute(shape, 'control')) ?? ''} `, style);
  }
  const object = findChild(shape, 'object') ?? findChild(shape, 'object-ole');
  if (object) return readObject(object, style, flow);
  builder.addDescription(allText(findChild(shape, 'desc') ?? findChild(shape, 'title')));
  const container = findChild(shape, 'text-box') ?? findChild(shape, 'image');
  builder.addFloating(flow.readNested([shape, container].flatMap(childElements)));
}

/** A formula or a chart is a document of its own, in a folder of the package. */
function readObject(object: XmlElement, style: TextStyle, flow: Flow): void {
  const { zip, document } = flow.file;
  const folder = posix.normalize(attribute(object, 'href') ?? '');
  if (object.name === 'object-ole') {
    return flow.builder.addObject(folder, style, () => findEquation(zip.bytes(folder)));
  }
  const readPart = () => (folder === '.' ? undefined : zip.xml(posix.join(folder, 'content.xml')));
  const root = childElements(object)[0] ?? document.tolerate(EMBEDDED_OBJECT, folder, readPart);
  if (root?.name === 'math') return flow.builder.addEquation(mathmlToLatex(root), style);

  const chart = findChild(findChild(findChild(root, 'body'), 'chart'), 'chart');
  // A chart that holds an object could hold itself.
  if (!chart || findDescendants(chart, 'object').length > 0)
    return document.addUnread(EMBEDDED_OBJECT, folder);
  const titles = findDescendants(chart, 'title').flatMap(childElements);
  flow.builder.addFloating(flow.readNested([...titles, ...findDescendants(chart, 'table')]));
}
