import { Parser } from 'htmlparser2';
import { ConnectorError } from '../../base/errors.js';

/** Names come without their namespace prefix, and text is never trimmed. */
export interface XmlElement {
  name: string;
  attributes: Record<string, string>;
  text: string;
  children: XmlElement[];
}

const SLICE = 64 * 1024;

export function childOf(parent: XmlElement | undefined, name: string): XmlElement | undefined {
  return parent?.children.find((child) => child.name === name);
}

/**
 * The children of a document's root, one at a time, so that a long listing is never one tree.
 * A document that is cut short, or has another root, throws.
 */
export function* xmlElements(xml: string, root: string, origin: string): Generator<XmlElement> {
  const open: XmlElement[] = [];
  const finished: XmlElement[] = [];
  let isWhole = false;
  let isDamaged = false;

  const parser: Parser = new Parser(
    {
      onopentag(name, attributes) {
        open.push({ name: name.replace(/^.*:/, ''), attributes, text: '', children: [] });
        isDamaged ||= open[0]?.name !== root;
      },
      ontext(text) {
        const element = open.at(-1);
        if (element && open.length > 1) element.text += text;
      },
      onclosetag(_name, isImplied) {
        // The parser closes what was left open, and says the same of `<empty/>`.
        isDamaged ||= isImplied && !xml.startsWith('/>', parser.endIndex - 1);
        const element = open.pop();
        if (element) (open.length > 1 ? open.at(-1)?.children : finished)?.push(element);
        if (open.length === 0) isWhole = finished.pop() !== undefined;
      },
    },
    { xmlMode: true },
  );

  for (let start = 0; start < xml.length && !isDamaged; start += SLICE) {
    parser.write(xml.slice(start, start + SLICE));
    yield* finished.splice(0);
  }
  if (isWhole && !isDamaged) return;
  throw new ConnectorError('remote', `${origin} did not answer with a whole <${root}> document.`);
}
