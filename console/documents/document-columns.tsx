import { Anchor, Text } from '@mantine/core';
import { Link } from 'react-router';
import type { Document } from '../api/client.js';
import { useSources } from '../api/queries.js';
import { bytes, words } from '../ui/format.js';
import { TwoLines, type Column } from '../ui/listing.js';
import { Time } from '../ui/time.js';
import { DocumentStatus } from './document-status.js';

function Name({ document: { id, title, key, error, warnings } }: { document: Document }) {
  const note = error ?? warnings[0];
  return (
    <>
      <TwoLines below={key !== title && key}>
        <Anchor component={Link} to={`/documents/${id}`} className="row-link">
          {title.trim() || key}
        </Anchor>
      </TwoLines>
      {note && (
        <Text size="xs" mt={4} lineClamp={3}>
          <b>{words(note.code)}.</b> {note.message}
        </Text>
      )}
    </>
  );
}

export const DOCUMENT_COLUMNS: Column<Document>[] = [
  { title: 'Document', cell: (document) => <Name document={document} /> },
  { title: 'Status', width: 135, cell: (document) => <DocumentStatus document={document} /> },
  {
    title: 'Size',
    width: 100,
    align: 'right',
    from: 'md',
    cell: ({ size }) => size !== null && bytes(size),
  },
  {
    title: 'Synced',
    width: 150,
    align: 'right',
    from: 'sm',
    cell: ({ status, syncedAt }) => (
      <>
        {status !== 'ready' && 'Tried '}
        <Time at={syncedAt} />
      </>
    ),
  },
];

/** For a list across sources, in which each row names its own. */
export function useColumnsWithSource(): Column<Document>[] {
  const names = new Map(useSources().data?.map(({ id, name }) => [id, name]));
  const source: Column<Document> = {
    title: 'Source',
    width: '20%',
    cell: ({ sourceId, knowledgeBase }) => (
      <TwoLines below={knowledgeBase}>{names.get(sourceId)}</TwoLines>
    ),
  };
  return [...DOCUMENT_COLUMNS.slice(0, 1), source, ...DOCUMENT_COLUMNS.slice(1)];
}
