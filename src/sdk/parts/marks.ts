import { z } from 'zod';
import type { Gap, Json } from '../contract/connector.js';
import type { Part } from './part.js';

const json = z.custom<Json>((value) => value !== undefined);

/** How far each part has been read, by id. Times are on our own clock. */
export const marksSchema = z.record(
  z.string(),
  z.object({
    label: z.string(),
    loadedAt: z.number(),
    cursor: json,
    /** Why its last load was incomplete. */
    gap: z.string().optional(),
    gapCode: z.enum(['permission', 'not_found']).optional(),
    /** What within the part that gap concerns. */
    gapPart: z.string().optional(),
    /** Set while its last attempt is one that failed. */
    failedAt: z.number().optional(),
  }),
);
export type Marks = z.infer<typeof marksSchema>;
export type Mark = Marks[string];

export const checkpointSchema = z.object({
  marks: marksSchema,
  within: z.object({ id: z.string(), at: json }).optional(),
});

export function newMark({ label }: Part): Mark {
  return { label, loadedAt: Date.now(), cursor: null };
}

/** A mark remembers the first gap of its load. */
export function withGap(mark: Mark, [gap]: Gap[] = []): Mark {
  if (!gap || mark.gap !== undefined) return mark;
  const { code, part, message } = gap;
  const isRefusal = code === 'permission' || code === 'not_found';
  return { ...mark, gap: message, gapPart: part, ...(isRefusal && { gapCode: code }) };
}

export function rememberedGaps(marks: Marks): Gap[] {
  return Object.entries(marks).flatMap(([partId, { label, gap, gapCode, gapPart }]): Gap[] => {
    if (gap === undefined) return [];
    return [{ part: gapPart ?? label, partId, code: gapCode ?? 'remote', message: gap }];
  });
}
