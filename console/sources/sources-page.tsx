import { Button, Group, NativeSelect, Paper } from '@mantine/core';
import { Cable, Plus } from 'lucide-react';
import { Link, Navigate } from 'react-router';
import type { Source } from '../api/client.js';
import { useConnectorTitle, useSources } from '../api/queries.js';
import { Figures } from '../ui/facts.js';
import { count } from '../ui/format.js';
import { Page } from '../ui/page.js';
import { SearchInput } from '../ui/search-input.js';
import { Empty, Loaded } from '../ui/states.js';
import { useAddressState } from '../ui/use-address-state.js';
import { isSyncing, needsPerson, rankByUrgency } from './health.js';
import { SourceTable } from './source-table.js';

const VIEWS = [
  { value: '', label: 'All sources', shows: () => true },
  { value: 'attention', label: 'Need attention', shows: needsPerson },
  { value: 'syncing', label: 'Syncing', shows: isSyncing },
  { value: 'paused', label: 'Paused', shows: ({ status }: Source) => status === 'paused' },
];

const names = new Intl.Collator('en', { numeric: true });

const addSource = (
  <Button component={Link} to="/sources/new" leftSection={<Plus size={16} />}>
    Add source
  </Button>
);

function Overview({ sources }: { sources: Source[] }) {
  const [search, setSearch] = useAddressState('q');
  const [view, setView] = useAddressState('view');
  const titleOf = useConnectorTitle();

  const matches = ({ name, type, knowledgeBase }: Source) =>
    `${name} ${titleOf(type)} ${knowledgeBase}`.toLowerCase().includes(search.toLowerCase());
  const shown = sources
    .filter(VIEWS.find(({ value }) => value === view)?.shows ?? Boolean)
    .filter(matches)
    .sort((a, b) => rankByUrgency(b) - rankByUrgency(a) || names.compare(a.name, b.name));
  const urgent = sources.filter(needsPerson).length;

  return (
    <>
      <Figures
        figures={[
          { label: 'Need attention', value: count(urgent), tone: urgent > 0 && 'warn' },
          { label: 'Syncing now', value: count(sources.filter(isSyncing).length) },
          { label: 'Sources', value: count(sources.length) },
          {
            label: 'Documents',
            value: count(sources.reduce((sum, it) => sum + it.documents.ready, 0)),
          },
        ]}
      />
      <Group gap="xs">
        <SearchInput label="Search sources" value={search} onChange={setSearch} />
        <NativeSelect
          aria-label="Show"
          data={VIEWS.map(({ value, label }) => ({ value, label }))}
          value={view}
          onChange={(event) => setView(event.currentTarget.value)}
        />
      </Group>
      <SourceTable sources={shown} />
    </>
  );
}

export function SourcesPage() {
  const none = (
    <Paper>
      <Empty icon={Cable} title="No sources yet" action={addSource}>
        A source is a bucket, a drive, a mailbox or any other place that Headwater keeps in sync.
      </Empty>
    </Paper>
  );
  return (
    <Page title="Sources" lead="What needs you comes first." actions={addSource}>
      <Loaded query={useSources({ live: true })}>
        {(sources) => (sources.length > 0 ? <Overview sources={sources} /> : none)}
      </Loaded>
    </Page>
  );
}

/** A first visit leads straight to adding a source. */
export function Home() {
  return (
    <Loaded query={useSources()}>
      {(sources) => <Navigate replace to={sources.length > 0 ? '/sources' : '/sources/new'} />}
    </Loaded>
  );
}
