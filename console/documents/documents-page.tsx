import { NativeSelect, Select } from '@mantine/core';
import { useKnowledgeBaseNames, useSources } from '../api/queries.js';
import { words } from '../ui/format.js';
import { Page } from '../ui/page.js';
import { useAddressState } from '../ui/use-address-state.js';
import { useColumnsWithSource } from './document-columns.js';
import { DocumentList } from './document-list.js';
import { ReaderFilter, useReader } from './reader-filter.js';

const STATUSES = ['ready', 'failed', 'skipped'] as const;
const SEARCHABLE = {
  searchable: true,
  clearable: true,
  limit: 50,
  nothingFoundMessage: 'Nothing matches',
  flex: '1 1 10rem',
  maw: { sm: 200 },
};

export default function DocumentsPage() {
  const [knowledgeBase, setKnowledgeBase] = useAddressState('knowledgeBase');
  const [sourceId, setSourceId] = useAddressState('source');
  const [status, setStatus] = useAddressState('status');
  const sources = useSources().data ?? [];
  const columns = useColumnsWithSource();
  const reader = useReader();

  return (
    <Page title="Documents" lead="What your apps get, across all sources.">
      <DocumentList
        {...reader}
        columns={columns}
        knowledgeBase={knowledgeBase || undefined}
        sourceId={sourceId || undefined}
        status={STATUSES.find((it) => it === status)}
      >
        <Select
          {...SEARCHABLE}
          aria-label="Knowledge base"
          placeholder="All knowledge bases"
          data={useKnowledgeBaseNames()}
          value={knowledgeBase || null}
          onChange={(name) => setKnowledgeBase(name ?? '')}
        />
        <Select
          {...SEARCHABLE}
          aria-label="Source"
          placeholder="All sources"
          data={sources.map(({ id, name }) => ({ value: id, label: name }))}
          value={sourceId || null}
          onChange={(id) => setSourceId(id ?? '')}
        />
        <NativeSelect
          aria-label="Status"
          data={[
            { value: '', label: 'Any status' },
            ...STATUSES.map((value) => ({ value, label: words(value) })),
          ]}
          value={status}
          onChange={(event) => setStatus(event.currentTarget.value)}
        />
        <ReaderFilter />
      </DocumentList>
    </Page>
  );
}
