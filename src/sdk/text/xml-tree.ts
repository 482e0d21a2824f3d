import { Parser } from 'htmlparser2';
import { ConnectorError } from '../../base/errors.js';

export interface XmlElement {
  /** Without its namespace prefix. */
  name: string;
  qualifiedName: string;
  attributes: Record<string, string>;
  /** Text is never trimmed. */
  children: (XmlElement | string)[];
  /** False where the end tag is missing, so that the element has swallowed what follows it. */
  isClosed: boolean;
}

interface Options {
  maxDepth?: number;
  lowerCaseNames?: boolean;
  take?: TakeElement;
}

/** Sees each element as it ends. One for which it returns true is not kept in the tree. */
export type TakeElement = (element: XmlElement, ancestors: readonly XmlElement[]) => boolean;

const SLICE = 64 * 1024;

function newElement(qualifiedName: string, attributes: Record<string, string>): XmlElement {
  const name = qualifiedName.slice(qualifiedName.indexOf(':') + 1);
  return { name, qualifiedName, attributes, children: [], isClosed: false };
}

/** The tree grows as the parser is given `xml`. No declared entity is expanded, no DTD loaded. */
function startTree(xml: string, options: Options = {}) {
  const { maxDepth = Infinity, lowerCaseNames = false, take } = options;
  const tree = { document: newElement('', {}), isTooDeep: false, lacksEndTag: false };
  const open: XmlElement[] = [];
  const current = () => open.at(-1) ?? tree.document;
  const isAtEmptyTag = () => xml.startsWith('/>', parser.endIndex - 1);
  const parser: Parser = new Parser(
    {
      onopentag(name, attributes) {
        const element = newElement(name, attributes);
        element.isClosed = isAtEmptyTag();
        current().children.push(element);
        open.push(element);
        tree.isTooDeep ||= open.length > maxDepth;
        if (tree.isTooDeep) parser.pause();
      },
      ontext(text) {
        // The parser hands a text over in pieces, cut at each entity.
        const { children } = current();
        const last = children.at(-1);
        if (typeof last === 'string') children[children.length - 1] = last + text;
        else children.push(text);
      },
      onclosetag(_name, isImplied) {
        // The parser closes what was left open, and says the same of `<empty/>`.
        tree.lacksEndTag ||= isImplied && !isAtEmptyTag();
        current().isClosed ||= !isImplied;
        const element = open.pop();
        if (element && take?.(element, open)) current().children.pop();
      },
    },
    { xmlMode: true, lowerCaseTags: lowerCaseNames, lowerCaseAttributeNames: lowerCaseNames },
  );
  return { tree, parser };
}

/** Reads on past damage. The result holds the root, and is undefined where XML nests too deeply. */
export function parseXml(xml: string, options: Options): XmlElement | undefined {
  const { tree, parser } = startTree(xml, options);
  parser.end(xml);
  return tree.isTooDeep ? undefined : tree.document;
}

/**
 * The children of a document's root, one at a time, so that a long listing is never one tree.
 * A document that is cut short, lacks an end tag or has another root throws.
 */
export function* parseXmlListing(xml: string, rootName: string, origin: string) {
  const { tree, parser } = startTree(xml);
  const notWhole = () =>
    new ConnectorError('remote', `${origin} did not answer with a whole <${rootName}> document.`);

  for (let start = 0; start < xml.length; start += SLICE) {
    parser.write(xml.slice(start, start + SLICE));
    const [root, secondRoot] = childElements(tree.document);
    if (!root) continue;
    if (root.name !== rootName || secondRoot || tree.lacksEndTag) throw notWhole();
    const finished = root.children.splice(0, root.children.length - (root.isClosed ? 0 : 1));
    yield* finished.filter((child) => typeof child !== 'string');
  }
  if (!findChild(tree.document, rootName)?.isClosed) throw notWhole();
}

export function childElements(parent: XmlElement | undefined): XmlElement[] {
  return (parent?.children ?? []).filter((child) => typeof child !== 'string');
}

export function findChild(parent: XmlElement | undefined, name: string): XmlElement | undefined {
  return childElements(parent).find((child) => child.name === name);
}

/** Without the text of its child elements. Empty for an element that is absent. */
export function ownText(element: XmlElement | undefined): string {
  return (element?.children ?? []).filter((child) => typeof child === 'string').join('');
}
