import { Group, NativeSelect, Stack, Title } from '@mantine/core';
import { ScrollText } from 'lucide-react';
import { api, type LogLine, type Run } from '../api/client.js';
import { isUnderWay, pollInterval } from '../api/queries.js';
import { usePages } from '../api/use-pages.js';
import { words } from '../ui/format.js';
import { Listing, type Column } from '../ui/listing.js';
import { SearchInput } from '../ui/search-input.js';
import { Empty } from '../ui/states.js';
import { useAddressState } from '../ui/use-address-state.js';

const LEVELS = ['error', 'warn', 'info', 'debug'] as const;
const TONES = { error: 'bad', warn: 'warn', info: 'busy', debug: 'calm' };

const COLUMNS: Column<LogLine>[] = [
  {
    title: 'Time',
    width: 105,
    from: 'sm',
    cell: ({ at }) => (
      <time className="plain-text" dateTime={at} title={new Date(at).toLocaleString()}>
        {new Date(at).toLocaleTimeString('en', { hourCycle: 'h23' })}
      </time>
    ),
  },
  {
    title: 'Level',
    width: 76,
    cell: ({ level }) => (
      <span className="plain-text toned" data-tone={TONES[level]}>
        {level}
      </span>
    ),
  },
  { title: 'Message', cell: ({ message }) => <p className="plain-text">{message}</p> },
];

export function RunLog({ run }: { run: Run }) {
  const [q, setSearch] = useAddressState('q');
  const [chosen, setLevel] = useAddressState('level');
  const level = LEVELS.find((it) => it === chosen);
  const pages = usePages(
    ['log', run.id, q, level],
    (cursor) => api().listRunLogs(run.id, { q: q || undefined, level, limit: 200, cursor }),
    { version: run.status, refetchInterval: isUnderWay(run) && pollInterval(true) },
  );
  const none = (
    <Empty icon={ScrollText} title={q || level ? 'No line matches' : 'Nothing was logged'} />
  );
  return (
    <Stack gap="sm">
      <Title order={2}>Log</Title>
      <Group gap="xs">
        <SearchInput label="Search the log" value={q} onChange={setSearch} delay={250} />
        <NativeSelect
          aria-label="Level"
          data={[
            { value: '', label: 'All levels' },
            ...LEVELS.map((value) => ({ value, label: words(value) })),
          ]}
          value={level ?? ''}
          onChange={(event) => setLevel(event.currentTarget.value)}
        />
      </Group>
      <Listing label="Log" pages={pages} columns={COLUMNS} empty={none} dense />
    </Stack>
  );
}
