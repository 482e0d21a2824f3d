import { Button, Group, NativeSelect, Stack } from '@mantine/core';
import { SearchX } from 'lucide-react';
import type { KnowledgeBase } from '../api/client.js';
import { useKnowledgeBases } from '../api/queries.js';
import { useEnableSearch } from '../knowledge-bases/use-enable-search.js';
import { plural } from '../ui/format.js';
import { Page } from '../ui/page.js';
import { SearchInput } from '../ui/search-input.js';
import { Empty, Loaded } from '../ui/states.js';
import { Notice } from '../ui/tones.js';
import { useAddressState } from '../ui/use-address-state.js';
import { HitList } from './hit-list.js';
import { SearchFilters, useSearchFilters } from './search-filters.js';

const MODES = [
  { value: 'keyword', label: 'By keyword' },
  { value: 'semantic', label: 'By meaning' },
  { value: 'hybrid', label: 'By both (hybrid)' },
] as const;

function IndexState({ base: { name, search } }: { base: KnowledgeBase }) {
  const enable = useEnableSearch(name);
  if (!search.enabled) {
    const action = (
      <Button size="xs" loading={enable.isPending} onClick={() => enable.mutate()}>
        Turn search on
      </Button>
    );
    return (
      <Notice tone="calm" title="Keyword search is off" action={action}>
        Once it is on, Headwater indexes {name} in the background and keeps the index up to date.
      </Notice>
    );
  }
  if (search.error) {
    return (
      <Notice tone="bad" title="Indexing has failed">
        {search.error.message}
      </Notice>
    );
  }
  if (search.pending === 0) return null;
  return (
    <Notice tone="busy" title="The index is catching up">
      Search may miss {plural(search.pending, 'chunk')} until it has.
    </Notice>
  );
}

function Searching({ bases, base }: { bases: KnowledgeBase[]; base: KnowledgeBase }) {
  const [query, setQuery] = useAddressState('q');
  const [, setName] = useAddressState('knowledgeBase');
  const [chosenMode, setMode] = useAddressState('mode');
  const mode = MODES.find(({ value }) => value === chosenMode)?.value;
  const filters = useSearchFilters(base.name);
  return (
    <Stack>
      <Group gap="xs">
        <SearchInput
          label="Words or a question"
          value={query}
          onChange={setQuery}
          delay={300}
          autoFocus
        />
        <NativeSelect
          aria-label="Knowledge base"
          maw={220}
          data={bases.map(({ name }) => name)}
          value={base.name}
          onChange={(event) => setName(event.currentTarget.value)}
        />
        <NativeSelect
          aria-label="Mode"
          data={[{ value: '', label: 'Best available' }, ...MODES]}
          value={mode ?? ''}
          onChange={(event) => setMode(event.currentTarget.value)}
        />
      </Group>
      <SearchFilters knowledgeBase={base.name} />
      <IndexState base={base} />
      {query && filters && (
        <HitList
          request={{ ...filters, knowledgeBase: base.name, query, mode }}
          index={base.search}
        />
      )}
    </Stack>
  );
}

export default function SearchPage() {
  const [name] = useAddressState('knowledgeBase');
  const bases = useKnowledgeBases({ live: true });
  return (
    <Page title="Search" lead="The passages that your apps and agents find." width={900}>
      <Loaded query={bases}>
        {(all) => {
          const base =
            all.find((it) => it.name === name) ?? all.find((it) => it.search.enabled) ?? all[0];
          if (base) return <Searching bases={all} base={base} />;
          return (
            <Empty icon={SearchX} title="Nothing to search yet">
              Add a source first.
            </Empty>
          );
        }}
      </Loaded>
    </Page>
  );
}
