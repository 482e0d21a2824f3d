import { allowedTypes, type FieldSchema } from './field-schema.js';

const THOUSANDS = /^-?[1-9]\d{0,2}([,.]\d{3})+$/;

/**
 * Reads `1,5` as 1.5, and `2,000` or `2.000` as 2000 in a field of whole numbers. In any other
 * field `2,000` could mean 2 as well, so it stays text, which the service refuses.
 */
export function parseNumber(schema: FieldSchema, text: string): number | string {
  const hasThousands = THOUSANDS.test(text);
  if (hasThousands && !allowedTypes(schema).has('number')) return Number(text.replace(/[,.]/g, ''));
  const number = Number(hasThousands ? text : text.replace(',', '.'));
  return Number.isFinite(number) ? number : text;
}
