import type { Definition } from '../loading/definition.js';
import { DateTime, earlier, later } from '../time/date-time.js';
import { Duration } from '../time/duration.js';
import { parseTime } from '../time/parse-time.js';
import { isDict } from '../values/value.js';
import { clamping } from './clamping.js';

const MAX_WINDOWS = 1_000_000;

export interface TimeRange {
  start(): DateTime;
  end(): DateTime;
  /** The windows from `reached`, less the lookback, up to the end. */
  windows(reached: DateTime): Generator<[DateTime, DateTime]>;
}

function timeAt(definition: Definition, key: string, format: string): () => DateTime | undefined {
  const template = definition.optionalTemplate(key);
  return () => {
    const text = template?.text();
    return text ? definition.at(key, () => parseTime(text, format)) : undefined;
  };
}

/** A template, or a `MinMaxDatetime`. */
function bound(cursor: Definition, key: string): () => DateTime | undefined {
  const cursorFormat = cursor.text('datetime_format');
  if (!isDict(cursor.get(key))) return timeAt(cursor, key, cursorFormat);
  const definition = cursor.child(key);
  const format = definition.text('datetime_format', '') || cursorFormat;
  definition.text('datetime');
  const timeOf = timeAt(definition, 'datetime', format);
  const [earliest, latest] = [
    timeAt(definition, 'min_datetime', format),
    timeAt(definition, 'max_datetime', format),
  ];
  return () => {
    const time = timeOf() ?? earliest();
    if (!time) return undefined;
    const raised = later(time, earliest() ?? time);
    return earlier(raised, latest() ?? raised);
  };
}

function durationAt(definition: Definition, key: string): () => Duration | undefined {
  const template = definition.optionalTemplate(key);
  return () => {
    const text = template?.text();
    return text && text !== 'None' ? definition.at(key, () => Duration.parse(text)) : undefined;
  };
}

export function timeRange(definition: Definition): TimeRange {
  if (!definition.has('start_datetime'))
    throw definition.errorAt('This field is required', 'start_datetime');
  const [first, last] = [bound(definition, 'start_datetime'), bound(definition, 'end_datetime')];
  const stepOf = durationAt(definition, 'step');
  const granularityOf = durationAt(definition, 'cursor_granularity');
  const lookbackOf = durationAt(definition, 'lookback_window');
  const clampOf = definition.has('clamping') ? clamping(definition.child('clamping')) : undefined;

  function start(): DateTime {
    const time = first();
    if (!time)
      throw definition.errorAt('The start is empty. Give it in the config', 'start_datetime');
    return time;
  }

  function end(): DateTime {
    const [time, clamp] = [last() ?? DateTime.now(), clampOf?.()];
    return clamp ? clamp.down(time).minus(granularityOf() ?? clamp.gap) : time;
  }

  function* windows(reached: DateTime): Generator<[DateTime, DateTime]> {
    const [step, granularity, lookback, upper] = [stepOf(), granularityOf(), lookbackOf(), end()];
    const clamp = clampOf?.();
    const clamped = (time: DateTime) => clamp?.up(time) ?? time;
    let lower = later(lookback ? reached.minus(lookback) : reached, start());
    if (lower.micros >= upper.micros) return;
    if (!step || lower.plus(step).micros >= upper.micros) {
      yield [clamped(lower), clamped(upper)];
      return;
    }
    if (
      step.milliseconds <= 0 ||
      Number(upper.micros - lower.micros) / 1000 / step.milliseconds > MAX_WINDOWS
    ) {
      throw definition.errorAt(
        `This step makes more than ${MAX_WINDOWS} windows. Use a longer one`,
        'step',
      );
    }
    for (let isLast = false; !isLast;) {
      isLast = lower.plus(step).micros >= upper.micros;
      const next = isLast ? upper : clamped(lower.plus(step));
      if (clamped(lower).micros >= next.micros) return;
      yield [clamped(lower), granularity && !isLast ? next.minus(granularity) : next];
      lower = next;
    }
  }

  return { start, end, windows };
}
