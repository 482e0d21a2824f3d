import { z } from 'zod';
import {
  DURATION,
  isTooFrequent,
  milliseconds,
  nextRunAfter,
  SHORTEST_MS,
  type Schedule,
} from '../../base/schedule.js';

const LONGEST_MS = milliseconds('366d');

export const durationSchema = z
  .string()
  .regex(DURATION, { error: 'Must be a duration such as 30s, 15m, 6h or 7d', abort: true })
  .refine((duration) => milliseconds(duration) <= LONGEST_MS, 'Must be at most 366 days (366d)');

function works(attempt: () => unknown): boolean {
  try {
    attempt();
    return true;
  } catch {
    return false;
  }
}

const cron = z
  .string()
  .trim()
  .refine(
    (cron) => {
      const hasShape = cron.startsWith('@') || cron.split(/\s+/).length === 5;
      return (
        hasShape && works(() => nextRunAfter({ cron, timezone: 'UTC' }, new Date(), new Date()))
      );
    },
    { error: 'Must be a cron expression of five fields, such as "0 3 * * *"', abort: true },
  )
  .refine((cron) => !isTooFrequent(cron), 'Must leave at least 5 seconds between runs');

const timezone = z
  .string()
  .refine(
    (timeZone) => works(() => new Intl.DateTimeFormat('en', { timeZone })),
    'Must be an IANA time zone, such as Europe/Berlin',
  );

const every = durationSchema.refine(
  (it) => milliseconds(it) >= SHORTEST_MS,
  'Must be at least 5 seconds (5s)',
);

/** One object rather than a union, so that a refusal names the field invalid. */
export const scheduleSchema = z
  .strictObject({ every, cron, timezone })
  .partial()
  .refine(
    ({ every, cron, timezone }) => (every === undefined ? cron !== undefined : !cron && !timezone),
    'Must have either an interval (every), or a cron expression (cron) with an optional timezone',
  )
  .overwrite((given) => (given.cron ? { timezone: 'UTC', ...given } : given))
  .meta({ id: 'Schedule' }) as z.ZodType<Schedule>;
