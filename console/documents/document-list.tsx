import { Anchor, Group, Stack, Text } from '@mantine/core';
import { FileCheck, FileText, SearchX } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api, type Document } from '../api/client.js';
import { usePages } from '../api/use-pages.js';
import { bytes, words } from '../ui/format.js';
import { Listing, TwoLines, type Column } from '../ui/listing.js';
import { SearchInput } from '../ui/search-input.js';
import { Empty } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { useAddressState } from '../ui/use-address-state.js';
import { DocumentStatus } from './document-status.js';

export const DOCUMENT_COLUMNS: Column<Document>[] = [
  {
    title: 'Document',
    cell: ({ id, title, key, error }) => (
      <>
        <TwoLines below={key !== title && key}>
          <Anchor component={Link} to={`/documents/${id}`} className="row-link">
            {title.trim() || key}
          </Anchor>
        </TwoLines>
        {error && (
          <Text size="xs" mt={4} lineClamp={3}>
            <b>{words(error.code)}.</b> {error.message}
          </Text>
        )}
      </>
    ),
  },
  { title: 'Status', width: 115, cell: (document) => <DocumentStatus document={document} /> },
  {
    title: 'Size',
    width: 110,
    align: 'right',
    from: 'md',
    cell: ({ size }) => size !== null && bytes(size),
  },
  {
    title: 'Synced',
    width: 130,
    align: 'right',
    from: 'sm',
    cell: ({ syncedAt }) => <Time at={syncedAt} />,
  },
];

interface Props {
  knowledgeBase?: string;
  sourceId?: string;
  status?: Document['status'];
  /** The list is read again when this changes. */
  version?: unknown;
  /** More filters, to stand beside the search. */
  children?: ReactNode;
}

function Nothing({ q, status }: { q: string; status: Props['status'] }) {
  if (q) return <Empty icon={SearchX} title="No title or key matches" />;
  if (status) return <Empty icon={FileCheck} title={`No ${status} items`} />;
  return (
    <Empty icon={FileText} title="No documents yet">
      They appear here as soon as a run has stored them.
    </Empty>
  );
}

export function DocumentList({ version, children, ...filters }: Props) {
  const [q, setSearch] = useAddressState('q');
  const pages = usePages(
    ['documents', filters, q],
    (cursor) => api().listDocuments({ ...filters, q: q || undefined, limit: 50, cursor }),
    { version },
  );
  return (
    <Stack>
      <Group gap="xs">
        <SearchInput label="Search titles and keys" value={q} onChange={setSearch} delay={300} />
        {children}
      </Group>
      <Listing
        label="Documents"
        pages={pages}
        columns={DOCUMENT_COLUMNS}
        empty={<Nothing q={q} status={filters.status} />}
      />
    </Stack>
  );
}
