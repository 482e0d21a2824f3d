import { Button, Paper, Stack } from '@mantine/core';
import { ShieldCheck } from 'lucide-react';
import { useNavigate } from 'react-router';
import { api, type HeldDocument, type Source } from '../api/client.js';
import { useAction } from '../api/use-action.js';
import { usePages } from '../api/use-pages.js';
import { DOCUMENT_COLUMNS } from '../documents/document-list.js';
import { plural } from '../ui/format.js';
import { Listing, type Column } from '../ui/listing.js';
import { Empty } from '../ui/states.js';
import { Notice } from '../ui/tones.js';

const REASONS: Record<HeldDocument['reason'], string> = {
  removed: 'Removed from the remote',
  missing: 'Missing from the remote',
  filtered: 'Left out by the filter',
  replaced: 'Has another key',
};

const COLUMNS: Column<HeldDocument>[] = [
  ...DOCUMENT_COLUMNS.filter(({ title }) => title !== 'Status'),
  { title: 'Why', cell: ({ reason }) => REASONS[reason] },
];

const none = (
  <Empty icon={ShieldCheck} title="No deletions are held">
    When a run would delete much of this source at once, the documents wait here for you.
  </Empty>
);

/** The list never changes unasked, so that an approval is for what the user has seen. */
function HeldList({ source: { id, held } }: { source: Source }) {
  const navigate = useNavigate();
  const pages = usePages(['held', id], (cursor) => api().listHeld(id, { limit: 50, cursor }), {
    frozen: true,
  });
  const approve = useAction((through: number) => api().approveHeld(id, { through }), {
    done: 'Deletions approved',
    onSuccess: () => navigate(`/sources/${id}`, { replace: true }),
  });
  const list = pages.query.data;

  const refresh = (
    <Button variant="default" size="xs" onClick={() => void pages.query.refetch()}>
      Show the new list
    </Button>
  );
  return (
    <Stack>
      {list && list.total !== held && (
        <Notice tone="calm" title="The held deletions have changed" action={refresh} />
      )}
      {list && list.total > 0 && (
        <Notice
          tone="warn"
          title="These documents would be deleted"
          action={
            <Button
              color="red.9"
              loading={approve.isPending}
              onClick={() => approve.mutate(list.through)}
            >
              Delete {plural(list.total, 'document')}
            </Button>
          }
        >
          Approving deletes exactly these, if a new listing still lacks them. If this is a mistake,
          mend the remote, the config or the filter and sync again.
        </Notice>
      )}
      <Listing label="Held deletions" pages={pages} columns={COLUMNS} empty={none} />
    </Stack>
  );
}

export const HeldDeletions = ({ source }: { source: Source }) =>
  source.held > 0 ? <HeldList source={source} /> : <Paper>{none}</Paper>;
