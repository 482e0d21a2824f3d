import { ConnectorError } from '../../../../base/errors.js';
import { parseXmlListing, type XmlElement } from '../../../../sdk/text/xml-tree.js';

export interface SplitXml {
  /** The part without the element. */
  rest: string;
  /** The element's children, parsed one at a time, so that a long text is never one tree. */
  children: Iterable<XmlElement>;
}

/** Takes the first element called `name`, such as the body, out of a part. */
export function splitXml(xml: string, name: string): SplitXml {
  const startTag = new RegExp(String.raw`<((?:[\w.-]+:)?${name})(?:\s[^<>]*)?/?>`).exec(xml);
  if (!startTag) throw new Error(`it has no ${name}`);
  if (startTag[0].endsWith('/>')) return { rest: xml, children: [] };
  const endTag = xml.lastIndexOf(`</${startTag[1]}`);
  const end = xml.indexOf('>', endTag) + 1;
  if (endTag < startTag.index || end === 0) throw new Error(`its ${name} is cut short`);
  return {
    rest: xml.slice(0, startTag.index) + xml.slice(end),
    children: parseChildren(xml.slice(startTag.index, end), name),
  };
}

function* parseChildren(xml: string, name: string): Generator<XmlElement> {
  try {
    yield* parseXmlListing(xml, name, 'The file');
  } catch (cause) {
    if (!(cause instanceof ConnectorError)) throw cause;
    throw new Error(`its ${name} lacks an end tag`, { cause });
  }
}
