import { z } from 'zod';
import { plainText, richText } from './rich-text.js';

const record = z.record(z.string(), z.unknown());
const dateRange = z.object({ start: z.string(), end: z.string().nullish() });
const uniqueId = z.object({ prefix: z.string().nullable(), number: z.number() });

/** These change with every edit, or hold nothing but ids. */
const UNSHOWN = new Set(['title', 'last_edited_time', 'last_edited_by', 'relation', 'button']);

/** A file gives only its name: its link expires within the hour. */
function displayValues(value: unknown): string[] {
  if (typeof value === 'boolean') return [value ? 'Yes' : 'No'];
  if (typeof value === 'string' || typeof value === 'number') return [String(value)];
  if (Array.isArray(value)) {
    const spans = richText.safeParse(value).data;
    return spans ? [plainText(spans)] : value.flatMap(displayValues);
  }
  const fields = record.safeParse(value).data;
  if (!fields) return [];
  const range = dateRange.safeParse(value).data;
  if (range) return [range.end ? `${range.start} to ${range.end}` : range.start];
  const id = uniqueId.safeParse(value).data;
  if (id) return [id.prefix ? `${id.prefix}-${id.number}` : String(id.number)];

  // Properties, formulas and rollups all keep their value under the name of its type.
  const typed = typeof fields.type === 'string' ? fields[fields.type] : undefined;
  return displayValues(fields.name ?? fields.address ?? fields.state ?? typed);
}

export const properties = z.record(z.string(), z.looseObject({ type: z.string() }));
type Properties = z.infer<typeof properties>;

export function titleIn(all: Properties): string {
  const title = Object.values(all).find(({ type }) => type === 'title');
  return displayValues(title).join('').trim() || 'Untitled';
}

/** A row's other properties as text, in order of name. */
export function fieldsIn(all: Properties): Record<string, string[]> {
  const shown = Object.entries(all).filter(([, { type }]) => !UNSHOWN.has(type));
  shown.sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(shown.map(([name, property]) => [name, displayValues(property)]));
}
