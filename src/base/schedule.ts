import { CronExpressionParser } from 'cron-parser';

export type Schedule = { every: string } | { cron: string; timezone: string };

export const DURATION = /^(\d{1,7})([smhd])$/;
export const SHORTEST_MS = 5000;
const UNIT_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** `90s`, `15m`, `6h` or `7d`. NaN for anything else. */
export function milliseconds(duration: string): number {
  const [, amount, unit = ''] = DURATION.exec(duration) ?? [];
  return Number(amount) * (UNIT_MS[unit] ?? NaN);
}

/** Five fields cannot name seconds, but a shorthand can. */
export function isTooFrequent(cron: string): boolean {
  return CronExpressionParser.parse(cron).fields.second.values.length > 1;
}

/** When the run after the one that was `due` starts. Missed runs are not made up. */
export function nextRunAfter(schedule: Schedule, due: Date, now: Date): Date {
  if ('cron' in schedule) {
    const options = { currentDate: now, tz: schedule.timezone };
    const next = CronExpressionParser.parse(schedule.cron, options).next().toDate();
    // 0.1.0 accepted and stored `@secondly`.
    return isTooFrequent(schedule.cron) ? new Date(now.getTime() + SHORTEST_MS) : next;
  }
  const interval = milliseconds(schedule.every);
  const onTheBeat = due.getTime() + interval;
  return new Date(onTheBeat > now.getTime() ? onTheBeat : now.getTime() + interval);
}
