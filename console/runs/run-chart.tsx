import { Group, Text, Tooltip } from '@mantine/core';
import { Link } from 'react-router';
import type { Run } from '../api/client.js';
import { count, words } from '../ui/format.js';
import { Section } from '../ui/page.js';
import { Time } from '../ui/time.js';
import { describeOutcome } from './run-words.js';

export const CHARTED_RUNS = 30;

const SERIES = [
  { name: 'added', tone: 'good' },
  { name: 'updated', tone: 'busy' },
  { name: 'deleted', tone: 'warn' },
  { name: 'failed', tone: 'bad' },
] as const;

const countTotal = ({ counts }: Run) => SERIES.reduce((sum, { name }) => sum + counts[name], 0);

function Bar({ run, scale }: { run: Run; scale: number }) {
  const label = `${words(run.kind)}, ${new Date(run.createdAt).toLocaleString()}: ${describeOutcome(run)}`;
  const parts = SERIES.filter(({ name }) => run.counts[name] > 0);
  // The table below leads to the same runs, so the keyboard is spared thirty stops.
  return (
    <Tooltip label={label} multiline maw={320}>
      <Link to={`/runs/${run.id}`} className="chart-run" aria-label={label} tabIndex={-1}>
        {parts.map(({ name, tone }) => (
          <span
            key={name}
            data-tone={tone}
            style={{ height: `${(100 * run.counts[name]) / scale}%` }}
          />
        ))}
        {parts.length === 0 && <span data-tone={run.status === 'failed' ? 'bad' : 'calm'} />}
      </Link>
    </Tooltip>
  );
}

/** What each of the latest runs changed. They come newest first, and are drawn oldest first. */
export function RunChart({ runs }: { runs: Run[] }) {
  const charted = runs.filter(({ kind }) => kind !== 'dry_run').reverse();
  const [oldest] = charted;
  if (!oldest) return null;
  const most = Math.max(...charted.map(countTotal));
  const legend = (
    <Group gap="md">
      {SERIES.map(({ name, tone }) => (
        <Group key={name} gap={6} fz="xs" c="dimmed" data-tone={tone}>
          <span className="dot" /> {words(name)}
        </Group>
      ))}
    </Group>
  );
  return (
    <Section title="Changes by run" actions={legend}>
      <div>
        <Text size="xs" c="dimmed" mb={4}>
          {count(most)}
        </Text>
        <div className="chart">
          {charted.map((run) => (
            <Bar key={run.id} run={run} scale={most || 1} />
          ))}
          {Array.from({ length: CHARTED_RUNS - charted.length }, (_, slot) => (
            <span key={slot} className="chart-run" />
          ))}
        </div>
        <Text size="xs" c="dimmed" mt={4}>
          From <Time at={oldest.createdAt} />
        </Text>
      </div>
    </Section>
  );
}
