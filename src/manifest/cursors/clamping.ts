import type { Definition } from '../loading/definition.js';
import { once } from '../once.js';
import { MIDNIGHT, type DateTime } from '../time/date-time.js';
import { DAY, Duration } from '../time/duration.js';
import { WEEKDAYS } from '../time/format-time.js';

/** Moves a window's bounds to the start of a day, week or month. */
export interface Clamp {
  up(time: DateTime): DateTime;
  down(time: DateTime): DateTime;
  /** How far before a bound the last window ends, unless the cursor has a granularity. */
  gap: Duration;
}

const days = (count: number) => new Duration(BigInt(count) * DAY);

const DAILY: Clamp = {
  up: (time) => time.with(MIDNIGHT).plus(days(1)),
  down: (time) => time.with(MIDNIGHT),
  gap: Duration.ofSeconds(1),
};

const MONTHLY: Clamp = {
  up: (time) => MONTHLY.down(time).plus(new Duration(0n, time.fields.day === 1 ? 0 : 1)),
  down: (time) => time.with({ ...MIDNIGHT, day: 1 }),
  gap: days(1),
};

function weekly(details: Definition): Clamp {
  const names = WEEKDAYS.map((name) => name.toUpperCase());
  const weekday = names.indexOf(details.choice('weekday', names));
  const up = (time: DateTime) => time.with(MIDNIGHT).plus(days((weekday - time.weekday + 7) % 7));
  return { up, down: (time) => up(time).plus(days(-7)), gap: days(1) };
}

export function clamping(definition: Definition): () => Clamp {
  const target = definition.template('target');
  return once(() => {
    const unit = target.text();
    if (unit === 'WEEK') return weekly(definition.child('target_details'));
    if (unit === 'DAY' || unit === 'MONTH') return unit === 'DAY' ? DAILY : MONTHLY;
    throw definition.errorAt(`Expected DAY, WEEK or MONTH, not ${unit}`, 'target');
  });
}
