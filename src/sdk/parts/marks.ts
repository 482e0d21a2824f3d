import { z } from 'zod';
import type { Json, Page } from '../contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { hasCode } from '../network/responses.js';
import type { Container } from './container.js';

const REASONS_SHOWN = 3;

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

/** Adds to a refusal what was refused. Any other error is thrown on. */
export function refusalOf(label: string, error: unknown, advice = ''): ConnectorError {
  if (!hasCode(error, 'permission', 'not_found')) throw error;
  const message = `Cannot read ${label}. ${error.message} ${advice}`.trim();
  return new ConnectorError(error.code, message, { cause: error });
}

export function newMark({ label }: Container): Mark {
  return { label, loadedAt: Date.now(), cursor: null };
}

/** The last page of a listing. With nothing readable at all, the cause is the run's error. */
export function ending(marks: Marks, refusals: ConnectorError[], containerCount: number): Page {
  const [first] = refusals;
  if (first && refusals.length >= containerCount) throw first;
  const gaps = Object.values(marks).flatMap(({ gap }) => gap ?? []);
  const reasons = [...refusals.map(({ message }) => message), ...gaps];
  if (reasons.length === 0) return { items: [], cursor: marks };

  const shown = reasons.slice(0, REASONS_SHOWN);
  const more = reasons.length - shown.length;
  if (more > 0) shown.push(`${more} more cannot be read.`);
  return { items: [], cursor: marks, cursorKnowsGaps: true, incomplete: shown.join(' ') };
}
