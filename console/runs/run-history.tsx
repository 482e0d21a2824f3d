import { Anchor, Stack, Text } from '@mantine/core';
import { History } from 'lucide-react';
import { Link } from 'react-router';
import { api, type Run, type Source } from '../api/client.js';
import { isUnderWay, pollInterval } from '../api/queries.js';
import { usePages } from '../api/use-pages.js';
import { words } from '../ui/format.js';
import { Listing, TwoLines, type Column } from '../ui/listing.js';
import { Empty } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { CHARTED_RUNS, RunChart } from './run-chart.js';
import { RunStatus } from './run-status.js';
import { formatRunDuration, describeOutcome, TRIGGERS } from './run-words.js';

const COLUMNS: Column<Run>[] = [
  {
    title: 'Run',
    width: 170,
    cell: ({ id, kind, trigger }) => (
      <TwoLines below={TRIGGERS[trigger]}>
        <Anchor component={Link} to={`/runs/${id}`} className="row-link">
          {words(kind)}
        </Anchor>
      </TwoLines>
    ),
  },
  { title: 'Status', width: 135, cell: (run) => <RunStatus run={run} /> },
  {
    title: 'Outcome',
    from: 'md',
    cell: (run) => (
      <Text size="sm" lineClamp={2}>
        {describeOutcome(run)}
      </Text>
    ),
  },
  { title: 'Took', width: 120, align: 'right', from: 'lg', cell: formatRunDuration },
  {
    title: 'When',
    width: 130,
    align: 'right',
    from: 'sm',
    cell: (run) => <Time at={run.createdAt} />,
  },
];

export function RunHistory({ source: { id, lastRun } }: { source: Source }) {
  const pages = usePages(
    ['runs', id],
    (cursor) => api().listRuns(id, { limit: CHARTED_RUNS, cursor }),
    {
      version: [lastRun?.id, lastRun?.status],
      refetchInterval: pollInterval(isUnderWay(lastRun)),
    },
  );
  const none = (
    <Empty icon={History} title="No runs yet">
      Sync now, or start with a dry run to see what would change.
    </Empty>
  );
  return (
    <Stack>
      <RunChart runs={pages.query.data?.data ?? []} />
      <Listing label="Runs" pages={pages} columns={COLUMNS} empty={none} />
    </Stack>
  );
}
