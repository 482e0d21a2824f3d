import { z } from 'zod';
import { cellOf, type Cell } from '../../sdk/families/tables/cells.js';
import type { CmsItem, Field } from './api.js';

const asset = z.object({ url: z.string(), alt: z.string().nullish() });

/** The names of a collection's items, by id. */
export type NamesOf = (collectionId: string) => Promise<Map<string, string>>;

async function shown({ type, validations }: Field, value: unknown, namesOf: NamesOf) {
  const values: unknown[] = [value].flat();
  if (values.length === 0) return [];
  switch (type) {
    case 'Option':
      return validations?.options?.find(({ id }) => id === value)?.name;
    case 'Reference':
    case 'MultiReference': {
      const names = validations?.collectionId ? await namesOf(validations.collectionId) : undefined;
      return values.map((id) => names?.get(String(id)));
    }
    case 'Image':
    case 'MultiImage':
      return values.map((image) => asset.safeParse(image).data?.alt);
    case 'Color':
      return undefined;
    default:
      return asset.safeParse(value).data?.url ?? value;
  }
}

export async function cellsOf(item: CmsItem, fields: Field[], namesOf: NamesOf) {
  const cells: Cell[] = [];
  for (const field of fields) {
    const { slug, type, displayName: label } = field;
    const value = item.fieldData[slug];
    if (value == null || slug === 'name' || slug === 'slug') continue;
    if (type === 'RichText' && typeof value === 'string') {
      cells.push({ label, html: value });
    } else {
      cells.push(cellOf(label, await shown(field, value, namesOf)));
    }
  }
  return cells;
}
