import type { Context } from '../context.js';
import { combine, optionalInjection } from '../http/request-parts.js';
import type { Definition } from '../loading/definition.js';
import { once } from '../once.js';
import { WHOLE } from '../slice.js';
import { aYearLater, later, type DateTime } from '../time/date-time.js';
import { Duration } from '../time/duration.js';
import { formatTime } from '../time/format-time.js';
import { tryParseTime } from '../time/parse-time.js';
import { str } from '../values/python-text.js';
import { own, type Dict } from '../values/value.js';
import { cursorField, type Cursor, type Task } from './cursor.js';
import { timeRange } from './time-range.js';

export function datetimeCursor(definition: Definition, context: Context): Cursor {
  const field = cursorField(definition, context);
  const format = definition.text('datetime_format');
  const formats = [...definition.texts('cursor_datetime_formats', []), format];
  const range = timeRange(definition);
  const startName = definition.template('partition_field_start', 'start_time');
  const endName = definition.template('partition_field_end', 'end_time');
  const [injectStart, injectEnd] = [
    optionalInjection(definition, 'start_time_option'),
    optionalInjection(definition, 'end_time_option'),
  ];

  // A format that ends in a literal Z says UTC, whatever offset the record's time had.
  const write = (time: DateTime) => formatTime(/[^%]Z$/.test(format) ? time.inUtc() : time, format);
  const parse = (value: unknown) =>
    formats.reduce<DateTime | undefined>(
      (time, next) => time ?? tryParseTime(value, next),
      undefined,
    );

  const warnOfFormat = once(() =>
    context.session.host.log(
      'warn',
      `The ${field()} of "${context.owner.name}" fits none of its cursor_datetime_formats, so it cannot move the cursor.`,
    ),
  );
  function timeOf(record: Dict): DateTime | undefined {
    const value = own(record, field()) ?? undefined;
    const time = value === undefined ? undefined : parse(value);
    if (value !== undefined && !time) warnOfFormat();
    return time;
  }
  const newest = (records: Dict[], floor: DateTime) =>
    records.reduce<DateTime>((time, record) => later(time, timeOf(record) ?? time), floor);

  function savedTime(state: Dict): DateTime | undefined {
    const value = own(state, field());
    if (value == null || parse(value)) return timeOf(state);
    throw definition.errorAt(
      `The saved state "${str(value)}" fits none of the formats. Start without state`,
      'datetime_format',
    );
  }

  function open(state: Dict, lookbackSeconds = 0) {
    const saved = savedTime(state)?.minus(Duration.ofSeconds(lookbackSeconds));
    const start = saved ? later(saved, range.start()) : range.start();
    const end = once(() => range.end());
    const unsettled: { newest: DateTime; isClosed: boolean }[] = [];
    let reached = start;

    function wants(record: Dict): boolean {
      const time = timeOf(record);
      return !time || (time.micros >= start.micros && time.micros <= end().micros);
    }
    function* tasks(): Generator<Task> {
      for (const [from, to] of range.windows(start)) {
        const window = { newest: start, isClosed: false };
        unsettled.push(window);
        yield {
          slice: {
            ...WHOLE,
            window: { [startName.text()]: write(from), [endName.text()]: write(to) },
            wants,
          },
          observe: (records) => void (window.newest = newest(records, window.newest)),
          close() {
            window.isClosed = true;
            while (unsettled[0]?.isClosed)
              reached = later(reached, unsettled.shift()?.newest ?? reached);
          },
        };
      }
    }
    return { tasks: tasks(), state: () => ({ ...state, [field()]: write(reached) }) };
  }

  return {
    field,
    open,
    timeOf,
    isDataFeed: definition.flag('is_data_feed'),
    isClientSide: definition.flag('is_client_side_incremental'),
    isGlobal: definition.flag('global_substream_cursor'),
    isRolling: () => range.start().micros !== aYearLater(() => range.start()).micros,
    parts: ({ window }) =>
      combine(injectStart(window[startName.text()]), injectEnd(window[endName.text()])),
    further: (a, b) =>
      (timeOf(b)?.micros ?? -Infinity) > (timeOf(a)?.micros ?? -Infinity) ? b : a,
    after(slice, records) {
      const from = parse(slice.window[startName.text()]);
      return from
        ? {
            ...slice,
            window: { ...slice.window, [startName.text()]: write(newest(records, from)) },
          }
        : slice;
    },
  };
}
