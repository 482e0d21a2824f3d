import { Anchor, Button, Text } from '@mantine/core';
import { Library } from 'lucide-react';
import { Link } from 'react-router';
import { api, type KnowledgeBase } from '../api/client.js';
import { useKnowledgeBases } from '../api/queries.js';
import { ConfirmButton } from '../ui/confirm-button.js';
import { count, plural } from '../ui/format.js';
import { PagedRows, TwoLines, type Column } from '../ui/listing.js';
import { Page } from '../ui/page.js';
import { Empty, Loaded } from '../ui/states.js';
import { Pill } from '../ui/tones.js';
import { useEnableSearch } from './use-enable-search.js';

function SearchState({ search: { enabled, pending, error } }: Pick<KnowledgeBase, 'search'>) {
  if (!enabled) return <Pill tone="calm">Off</Pill>;
  if (!error && pending === 0) return <Pill tone="good">Up to date</Pill>;
  return (
    <>
      <Pill tone={error ? 'bad' : 'busy'}>{error ? 'Failing' : 'Catching up'}</Pill>
      <Text size="xs" mt={4}>
        {error?.message ?? `${plural(pending, 'chunk')} to go`}
      </Text>
    </>
  );
}

function SearchSwitch({ base: { name, search } }: { base: KnowledgeBase }) {
  const enable = useEnableSearch(name);
  if (!search.enabled) {
    return (
      <Button
        variant="default"
        size="compact-xs"
        aria-label={`Turn on search in ${name}`}
        loading={enable.isPending}
        onClick={() => enable.mutate()}
      >
        Turn on
      </Button>
    );
  }
  return (
    <ConfirmButton
      danger
      label="Turn off"
      subject={`search in ${name}`}
      title={`Turn off keyword search in ${name}?`}
      verb="Drop the index"
      done="Keyword search is off"
      act={() => api().updateKnowledgeBase(name, { search: false })}
    >
      Apps and agents can then search it only through a destination. Its documents stay.
    </ConfirmButton>
  );
}

const COLUMNS: Column<KnowledgeBase>[] = [
  {
    title: 'Knowledge base',
    cell: ({ name, sources }) => (
      <TwoLines below={plural(sources, 'source')}>
        <Anchor
          component={Link}
          to={`/documents?${new URLSearchParams({ knowledgeBase: name })}`}
          fw={550}
          inherit
        >
          {name}
        </Anchor>
      </TwoLines>
    ),
  },
  {
    title: 'Documents',
    width: 130,
    align: 'right',
    from: 'sm',
    cell: ({ documents: { ready, failed } }) => (
      <TwoLines below={failed > 0 && `${count(failed)} failed`}>{count(ready)}</TwoLines>
    ),
  },
  { title: 'Keyword search', cell: ({ search }) => <SearchState search={search} /> },
  { title: 'Action', width: 100, align: 'right', cell: (base) => <SearchSwitch base={base} /> },
];

const none = (
  <Empty icon={Library} title="No knowledge bases yet">
    One is created when a source first names it.
  </Empty>
);

export default function KnowledgeBasesPage() {
  return (
    <Page title="Knowledge bases" lead="Each is a group of sources with one feed and one index.">
      <Loaded query={useKnowledgeBases({ live: true })}>
        {(bases) => (
          <PagedRows label="Knowledge bases" columns={COLUMNS} rows={bases} empty={none} />
        )}
      </Loaded>
    </Page>
  );
}
