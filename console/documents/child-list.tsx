import { Stack, Title } from '@mantine/core';
import { api } from '../api/client.js';
import { usePages } from '../api/use-pages.js';
import { Listing } from '../ui/listing.js';
import { DOCUMENT_COLUMNS } from './document-columns.js';

const TITLE = 'Files inside';

/** The members of an archive, or the attachments of a mail. Any other document shows nothing. */
export function ChildList({ parentId }: { parentId: string }) {
  const pages = usePages(['children', parentId], (cursor) =>
    api().listDocuments({ parentId, limit: 20, cursor }),
  );
  const { data, error } = pages.query;
  if (!data?.data.length && !error) return null;
  return (
    <Stack gap="sm">
      <Title order={2}>{TITLE}</Title>
      <Listing label={TITLE} pages={pages} columns={DOCUMENT_COLUMNS} empty={null} />
    </Stack>
  );
}
