import { Paper, SimpleGrid, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { useParams } from 'react-router';
import { api, type Run } from '../api/client.js';
import { isUnderWay, pollInterval, useSource } from '../api/queries.js';
import { count, words } from '../ui/format.js';
import { Page } from '../ui/page.js';
import { Failure, Loaded } from '../ui/states.js';
import { Notice } from '../ui/tones.js';
import { RunLog } from './run-log.js';
import { RunProgress, RunStatus } from './run-status.js';
import { COUNT_MEANINGS, formatRunDuration, TRIGGERS } from './run-words.js';

const COUNT_NAMES = Object.keys(COUNT_MEANINGS) as (keyof Run['counts'])[];

function Counts({ counts }: Pick<Run, 'counts'>) {
  return (
    <Paper p="md">
      <SimpleGrid component="dl" cols={{ base: 2, sm: 4, lg: 6 }} m={0}>
        {COUNT_NAMES.map((name) => (
          <div key={name}>
            <Text component="dt" size="xs" c="dimmed">
              {words(name)}
            </Text>
            <Text component="dd" fz="lg" fw={600} c={counts[name] === 0 ? 'dimmed' : undefined}>
              {count(counts[name])}
            </Text>
            <Text component="dd" size="xs" c="dimmed">
              {COUNT_MEANINGS[name]}
            </Text>
          </div>
        ))}
      </SimpleGrid>
    </Paper>
  );
}

function RunDetails({ run }: { run: Run }) {
  const source = useSource(run.sourceId).data;
  const when = new Date(run.createdAt).toLocaleString();
  return (
    <Page
      title={words(run.kind)}
      badge={<RunStatus run={run} />}
      lead={[TRIGGERS[run.trigger], when, ...(run.startedAt ? [formatRunDuration(run)] : [])].join(
        ' · ',
      )}
      back={{ to: `/sources/${run.sourceId}`, label: source?.name ?? 'Source' }}
    >
      {isUnderWay(run) && <RunProgress run={run} />}
      <Failure title="The run failed" error={run.status === 'failed' && run.error?.message} />
      {run.status === 'partial' && run.error && (
        <Notice tone="warn" title="Part of the remote could not be listed">
          {run.error.message}
        </Notice>
      )}
      {run.kind === 'dry_run' && (
        <Notice tone="calm" title="A dry run stores nothing">
          The counts and the log tell what a sync would do.
        </Notice>
      )}
      <Counts counts={run.counts} />
      <RunLog run={run} />
    </Page>
  );
}

export default function RunPage() {
  const { id = '' } = useParams();
  const query = useQuery({
    queryKey: ['run', id],
    queryFn: () => api().getRun(id),
    refetchInterval: ({ state }) => isUnderWay(state.data) && pollInterval(true),
  });
  return <Loaded query={query}>{(run) => <RunDetails run={run} />}</Loaded>;
}
