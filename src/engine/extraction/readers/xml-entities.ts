import { ContentError } from '../../../base/errors.js';

const MAX_EXPANSION = 1_000_000;
const ENTITY_DECLARATION = /<!ENTITY\s+([\w.-]+)\s+(?:"([^"]*)"|'([^']*)')\s*>/g;
const INTERNAL_SUBSET = /<!DOCTYPE[^[>]*\[[^]*?\]\s*>/;

/** Fills in the entities that the document itself declares. External ones are never loaded. */
export function expandEntities(xml: string): string {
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
