import { nextRunAfter } from './schedule.js';

const next = (schedule, due, now) =>
  nextRunAfter(schedule, new Date(due), new Date(now)).toISOString();

describe('the next run', () => {
  it('stays on the beat when a run starts a little late', () => {
    expect(next({ every: '1m' }, '2026-01-01T10:00:00Z', '2026-01-01T10:00:07Z')).toBe(
      '2026-01-01T10:01:00.000Z',
    );
  });

  it('is 5 s away for a stored schedule of every second', () => {
    const now = '2026-01-01T10:00:00Z';
    expect(next({ cron: '@secondly', timezone: 'UTC' }, now, now)).toBe('2026-01-01T10:00:05.000Z');
  });

  it('makes up for no run that was missed', () => {
    expect(next({ every: '1h' }, '2026-01-01T10:00:00Z', '2026-01-03T08:20:00Z')).toBe(
      '2026-01-03T09:20:00.000Z',
    );
  });

  it("follows the zone's clock into summer time", () => {
    const schedule = { cron: '0 9 * * *', timezone: 'Europe/Berlin' };

    expect(next(schedule, '2026-03-28T08:00:00Z', '2026-03-28T08:00:00Z')).toBe(
      '2026-03-29T07:00:00.000Z',
    );
  });
});
