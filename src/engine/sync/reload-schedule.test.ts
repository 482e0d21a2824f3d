import { documentId } from './ids.js';
import { isReloadTime } from './reload-schedule.js';

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const START = Date.UTC(2030, 0, 1);

/** The hours, from a common start, at which a source that is polled hourly reloads. */
function reloadHours(id, days) {
  const hours = [];
  for (let hour = 1, loadedAt = START; hour <= days * 24; hour += 1) {
    if (!isReloadTime(id, DAY, loadedAt, START + hour * HOUR)) continue;
    hours.push(hour);
    loadedAt = START + hour * HOUR;
  }
  return hours;
}

describe('reloads', () => {
  const ids = Array.from({ length: 480 }, (_, n) => documentId('sources', String(n)));

  it('of sources that start together are spread over the day', () => {
    const perHour = Array(24).fill(0);
    for (const id of ids) perHour[reloadHours(id, 1)[0] - 1] += 1;

    expect(Math.min(...perHour)).toBeGreaterThan(5);
    expect(Math.max(...perHour)).toBeLessThan(40);
  });

  it('then come once a day', () => {
    for (const id of ids) {
      const hours = reloadHours(id, 4);
      expect(hours.slice(1).map((hour, at) => hour - hours[at])).toEqual([24, 24, 24]);
    }
  });

  it('never come early where the period is short', () => {
    expect(ids.filter((id) => isReloadTime(id, 60_000, START, START + 59_000))).toEqual([]);
    expect(ids.filter((id) => !isReloadTime(id, 60_000, START, START + 60_000))).toEqual([]);
  });
});
