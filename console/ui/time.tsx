import { useInterval } from '@mantine/hooks';
import { useReducer } from 'react';

const relative = new Intl.RelativeTimeFormat('en', { style: 'short' });
const UNITS = [
  ['year', 31_536_000],
  ['month', 2_592_000],
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const;

function fromNow(date: Date): string {
  const seconds = (date.getTime() - Date.now()) / 1000;
  const unit = UNITS.find(([, length]) => Math.abs(seconds) >= length * 0.98);
  if (unit) return relative.format(Math.round(seconds / unit[1]), unit[0]).replace('.', '');
  return seconds > 2 ? 'in under a minute' : 'just now';
}

export function Time({ at }: { at: string }) {
  const [, tick] = useReducer((ticks: number) => ticks + 1, 0);
  useInterval(tick, 20_000, { autoInvoke: true });
  const date = new Date(at);
  return (
    <time dateTime={at} title={date.toLocaleString()} style={{ whiteSpace: 'nowrap' }}>
      {fromNow(date)}
    </time>
  );
}
