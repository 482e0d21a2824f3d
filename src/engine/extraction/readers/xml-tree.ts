import { Parser } from 'htmlparser2';
import { ContentError } from '../../../base/errors.js';
import type { HtmlElement } from '../../../sdk/text/html-tree.js';

const MAX_DEPTH = 200;
const MAX_EXPANSION = 1_000_000;
const ENTITY_DECLARATION = /<!ENTITY\s+([\w.-]+)\s+(?:"([^"]*)"|'([^']*)')\s*>/g;
const INTERNAL_SUBSET = /<!DOCTYPE[^[>]*\[[^]*?\]\s*>/;

/** A lenient parse. External entities and DTDs are never loaded. */
export function parseXml(xml: string): HtmlElement {
  const root: HtmlElement = { name: '', attributes: {}, children: [] };
  const open = [root];
  const handler = {
    onopentag(name: string, attributes: Record<string, string>) {
      if (open.length > MAX_DEPTH) {
        throw new ContentError(
          'too_large',
          `The XML nests deeper than ${MAX_DEPTH} elements. Flatten it.`,
        );
      }
      const element = { name: name.slice(name.indexOf(':') + 1), attributes, children: [] };
      open.at(-1)?.children.push(element);
      open.push(element);
    },
    ontext: (text: string) => open.at(-1)?.children.push(text),
    onclosetag: () => open.pop(),
  };
  new Parser(handler, { xmlMode: true }).end(expandEntities(xml));
  return root;
}

function expandEntities(xml: string): string {
  const subset = INTERNAL_SUBSET.exec(xml.slice(0, 65_536))?.[0];
  if (!subset) return xml;
  const entities = new Map<string, string>();
  let budget = MAX_EXPANSION;
  const expand = (text: string) =>
    text.replace(/&([\w.-]+);/g, (reference, name: string) => {
      const value = entities.get(name) ?? reference;
      budget -= Math.max(0, value.length - reference.length);
      if (budget >= 0) return value;
      throw new ContentError(
        'too_large',
        'The XML entities expand to more than a million characters. Inline them.',
      );
    });
  for (const [, name = '', double, single] of subset.matchAll(ENTITY_DECLARATION)) {
    entities.set(name, expand(double ?? single ?? ''));
  }
  return expand(xml.replace(subset, ''));
}
