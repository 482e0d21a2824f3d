import { childElements, parseXml } from '../../../../../sdk/text/xml-tree.js';
import { attribute } from '../../office/elements.js';
import { encrypted } from '../../office/errors.js';
import { splitXml } from '../../office/xml-stream.js';
import { ZipPackage } from '../../office/zip-package.js';
import type { Reading } from '../../reader.js';
import { newList } from '../numbering.js';
import { TextDocument } from '../text-document.js';
import { readFlow } from './body.js';
import type { OdtFile } from './flow.js';
import { findUsedPages, Styles } from './styles.js';

export function read(bytes: Buffer): Reading {
  const zip = new ZipPackage(bytes);
  if (zip.text('META-INF/manifest.xml')?.includes('encryption-data')) throw encrypted();
  const document = new TextDocument();
  const { rest, children } = splitXml(zip.text('content.xml') ?? '', 'text');
  const [content] = childElements(parseXml(rest, {}));
  const common = document.tolerate('A damaged part', 'styles.xml', () => zip.xml('styles.xml'));

  const styles = new Styles([common, content]);
  const file: OdtFile = {
    zip,
    document,
    styles,
    outline: newList(styles.outline),
    lists: new Map(),
    answers: new Map(),
    deletions: new Set(),
    openDeletions: new Set(),
  };
  const body = readFlow(children, file);
  if (file.openDeletions.size > 0) document.addUnread('The text after a damaged tracked change');

  // The two parts give their automatic styles the same names.
  const marginFile = { ...file, styles: new Styles([common]) };
  for (const margin of findUsedPages(common, content).flatMap(childElements)) {
    if (!/^(header|footer)/.test(margin.name) || attribute(margin, 'display') === 'false') continue;
    const blocks = readFlow(childElements(margin), marginFile);
    document.addMargin(margin.name.startsWith('header') ? 'Header' : 'Footer', blocks);
  }
  return document.toReading(body);
}
