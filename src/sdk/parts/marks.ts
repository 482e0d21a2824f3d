import { z } from 'zod';
import type { Gap, Json, Page } from '../contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { hasCode } from '../network/responses.js';
import type { Container } from './container.js';

const json = z.custom<Json>((value) => value !== undefined);

/** How far each container has been read, by id. `loadedAt` is on our own clock. */
export const marksSchema = z.record(
  z.string(),
  z.object({
    label: z.string(),
    loadedAt: z.number(),
    cursor: json,
    /** Why its last load was incomplete. */
    gap: z.string().optional(),
  }),
);
export type Marks = z.infer<typeof marksSchema>;
export type Mark = Marks[string];

export const checkpointSchema = z.object({
  marks: marksSchema,
  within: z.object({ id: z.string(), at: json }).optional(),
});

/** The gap that a part's refusal leaves. Any other error is thrown on. */
export function toGap({ id, label }: Container, error: unknown, advice = ''): Gap {
  if (!hasCode(error, 'permission', 'not_found')) throw error;
  const message = `Cannot read ${label}. ${error.message} ${advice}`.trim();
  return { part: label, partId: id, code: error.code, message };
}

export function newMark({ label }: Container): Mark {
  return { label, loadedAt: Date.now(), cursor: null };
}

/** The last page of a listing. With nothing readable at all, the cause is the run's error. */
export function lastPage(marks: Marks, refusals: Gap[], partCount: number): Page {
  const [first] = refusals;
  if (first && refusals.length >= partCount) throw new ConnectorError(first.code, first.message);
  const remembered = Object.entries(marks).flatMap(([partId, { label, gap }]): Gap[] =>
    gap === undefined ? [] : [{ part: label, partId, code: 'remote', message: gap }],
  );
  return { items: [], gaps: [...refusals, ...remembered], cursor: marks };
}
