import { z } from 'zod';
import { ApiError } from './api-error.js';

export const pageQuery = {
  limit: z.coerce.number().int().min(1).max(1000).default(100),
  cursor: z.string().optional().describe('The `nextCursor` of the previous page'),
};

export const pageQuerySchema = z.strictObject(pageQuery);
export type PageQuery = z.infer<typeof pageQuerySchema>;

export const waitSeconds = (until: string) =>
  z.coerce.number().min(0).max(60).default(0).describe(`Seconds to wait until ${until}`);

export interface PageOf<T> {
  data: T[];
  nextCursor: string | null;
}

export const pageOf = <Item extends z.ZodType>(item: Item) =>
  z.object({ data: z.array(item), nextCursor: z.string().nullable() });

export const encodeCursor = (position: unknown): string =>
  Buffer.from(JSON.stringify(position)).toString('base64url');

export function invalidCursor(message: string): ApiError {
  return new ApiError(400, 'invalid_cursor', `${message}.`, {
    errors: [{ path: 'cursor', message }],
  });
}

export function decodeCursor<T>(cursor: string | undefined, schema: z.ZodType<T>): T | undefined {
  if (!cursor) return undefined;
  try {
    return schema.parse(JSON.parse(Buffer.from(cursor, 'base64url').toString()));
  } catch {
    throw invalidCursor(
      'This cursor is not valid here. Use the nextCursor of the previous page, or leave it out',
    );
  }
}

export const textPosition = z.string().refine((text) => !text.includes('\0'));

/** Cuts a page from rows that were read with `LIMIT limit + 1`. */
export function toPage<Row, T>(
  rows: Row[],
  limit: number,
  positionOf: (row: Row) => unknown,
  view: (row: Row) => T,
): PageOf<T> {
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  const nextCursor = last === undefined ? null : encodeCursor(positionOf(last));
  return { data: rows.slice(0, limit).map(view), nextCursor };
}
