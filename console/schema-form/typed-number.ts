import { allowedTypes, type FieldSchema } from './field-schema.js';

const THOUSANDS = /^-?[1-9]\d{0,2}(,\d{3})+$/;

/**
 * Reads `1,5` as 1.5, and `2,000` as 2000 in a field of whole numbers. In any other field that
 * could mean 2 as well, so it stays text, which the service refuses.
 */
export function parseNumber(schema: FieldSchema, text: string): number | string {
  const hasThousands = THOUSANDS.test(text);
  if (hasThousands && allowedTypes(schema).has('number')) return text;
  const number = Number(hasThousands ? text.replaceAll(',', '') : text.replace(',', '.'));
  return Number.isFinite(number) ? number : text;
}
