import { Group, Stack } from '@mantine/core';
import { FileCheck, FileText, SearchX } from 'lucide-react';
import type { ReactNode } from 'react';
import { api, type Document } from '../api/client.js';
import { usePages } from '../api/use-pages.js';
import { Listing, type Column } from '../ui/listing.js';
import { SearchInput } from '../ui/search-input.js';
import { Empty } from '../ui/states.js';
import { useAddressState } from '../ui/use-address-state.js';
import { DOCUMENT_COLUMNS } from './document-columns.js';
import type { Reader } from './reader-filter.js';

interface Props extends Reader {
  columns?: Column<Document>[];
  knowledgeBase?: string;
  sourceId?: string;
  status?: Document['status'];
  /** The list is read again when this changes. */
  version?: unknown;
  /** More filters, to stand beside the search. */
  children?: ReactNode;
}

function Nothing({ q, status, user, groups }: Props & { q: string }) {
  if (q) return <Empty icon={SearchX} title="No title or key matches" />;
  if (user || groups) return <Empty icon={SearchX} title="Nothing here is open to this person" />;
  if (status) return <Empty icon={FileCheck} title={`No ${status} items`} />;
  return (
    <Empty icon={FileText} title="No documents yet">
      They appear here as soon as a run has stored them.
    </Empty>
  );
}

export function DocumentList({ version, children, columns = DOCUMENT_COLUMNS, ...filters }: Props) {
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
        columns={columns}
        empty={<Nothing q={q} {...filters} />}
      />
    </Stack>
  );
}
