import { Anchor, Box, Group, Text } from '@mantine/core';
import { SearchX } from 'lucide-react';
import { Link } from 'react-router';
import type { Run, Source } from '../api/client.js';
import { isUnderWay, useConnectorTitle } from '../api/queries.js';
import { describeOutcome } from '../runs/run-words.js';
import { count, plural } from '../ui/format.js';
import { PagedRows, TwoLines, type Column } from '../ui/listing.js';
import { Monogram } from '../ui/monogram.js';
import { Empty } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { classifyHealth, Health } from './health.js';

function Name({ source: { id, name, type, knowledgeBase, held } }: { source: Source }) {
  const titleOf = useConnectorTitle();
  return (
    <Group gap="sm" wrap="nowrap">
      <Box visibleFrom="xs">
        <Monogram type={type} />
      </Box>
      <TwoLines below={`${titleOf(type)} · ${knowledgeBase}`}>
        <Anchor
          component={Link}
          to={`/sources/${id}${held > 0 ? '/held' : ''}`}
          className="row-link"
        >
          {name}
        </Anchor>
      </TwoLines>
    </Group>
  );
}

/** What is wrong with the source comes before what its last run did, which may be a dry run. */
function describeSource(source: Source, lastRun: Run): string {
  const { failure, held, coverage } = source;
  if (failure?.error) return failure.error.message;
  if (held > 0) return `${plural(held, 'deletion')} held`;
  const [gap] = ['incomplete', 'unsynced'].includes(classifyHealth(source)) ? coverage.gaps : [];
  return gap?.message ?? describeOutcome(lastRun);
}

function LastRun({ source }: { source: Source }) {
  const { lastRun } = source;
  if (!lastRun)
    return (
      <Text size="sm" c="dimmed">
        Never
      </Text>
    );
  if (isUnderWay(lastRun)) return <TwoLines below={describeOutcome(lastRun)}>Under way</TwoLines>;
  return (
    <TwoLines below={describeSource(source, lastRun)}>
      <Time at={lastRun.finishedAt ?? lastRun.createdAt} />
    </TwoLines>
  );
}

export function NextRun({ source: { status, nextRunAt } }: { source: Source }) {
  if (status === 'paused') return 'Paused';
  if (!nextRunAt) return 'When asked';
  return new Date(nextRunAt) < new Date() ? 'Due now' : <Time at={nextRunAt} />;
}

const COLUMNS: Column<Source>[] = [
  { title: 'Source', cell: (source) => <Name source={source} /> },
  { title: 'Health', width: 175, cell: (source) => <Health source={source} /> },
  {
    title: 'Documents',
    width: 120,
    align: 'right',
    from: 'sm',
    cell: ({ documents: { ready, failed } }) => (
      <TwoLines below={failed > 0 && `${count(failed)} failed`}>{count(ready)}</TwoLines>
    ),
  },
  { title: 'Last run', from: 'md', cell: (source) => <LastRun source={source} /> },
  { title: 'Next run', width: 150, from: 'lg', cell: (source) => <NextRun source={source} /> },
];

export function SourceTable({ sources }: { sources: Source[] }) {
  const none = <Empty icon={SearchX} title="No source matches" />;
  return <PagedRows label="Sources" columns={COLUMNS} rows={sources} empty={none} />;
}
