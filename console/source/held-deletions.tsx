import { Button, Paper, Stack } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { Hourglass, ShieldCheck } from 'lucide-react';
import { useNavigate } from 'react-router';
import { api, type HeldDocument, type Source } from '../api/client.js';
import { useAction } from '../api/use-action.js';
import { usePages } from '../api/use-pages.js';
import { DOCUMENT_COLUMNS } from '../documents/document-columns.js';
import { count, plural } from '../ui/format.js';
import { Listing, type Column } from '../ui/listing.js';
import { Empty, Loaded } from '../ui/states.js';
import { Notice } from '../ui/tones.js';

/** A new config can also drop a document from the listing, so `missing` does not blame the remote. */
const REASONS: Record<HeldDocument['reason'], string> = {
  removed: 'Removed from the remote',
  missing: 'Not in the latest listing',
  filtered: 'Left out by the filter',
  replaced: 'Has another key',
};

const COLUMNS: Column<HeldDocument>[] = [
  ...DOCUMENT_COLUMNS.filter(({ title }) => title !== 'Status'),
  { title: 'Why', cell: ({ reason }) => REASONS[reason] },
];

function NoneHeld({ approved }: { approved: number }) {
  if (approved > 0) {
    return (
      <Empty icon={Hourglass} title={`${plural(approved, 'deletion')} approved, not yet done`}>
        The next sync that can list the remote deletes the documents. Until then they are served.
      </Empty>
    );
  }
  return (
    <Empty icon={ShieldCheck} title="No deletions are held">
      When a run would delete much of this source at once, the documents wait here for you.
    </Empty>
  );
}

/** The list never changes unasked, so that an approval is for what the user has seen. */
function HeldList({ source: { id, held, status } }: { source: Source }) {
  const navigate = useNavigate();
  const pages = usePages(['held', id], (cursor) => api().listHeld(id, { limit: 50, cursor }), {
    frozen: true,
  });
  const isPaused = status === 'paused';
  const approve = useAction(
    async (through: number) => {
      if (isPaused) await api().resumeSource(id);
      await api().approveHeld(id, { through });
    },
    { done: 'Deletions approved', onSuccess: () => navigate(`/sources/${id}`, { replace: true }) },
  );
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
              {isPaused ? 'Resume and delete' : 'Delete'} {plural(list.total, 'document')}
            </Button>
          }
        >
          {list.reasons.map((it) => `${REASONS[it.reason]}: ${count(it.count)}. `)}
          Approving starts a sync, which deletes exactly these unless they have come back. If this
          is a mistake, mend the remote, the config or the filter and sync again.
        </Notice>
      )}
      <Listing
        label="Held deletions"
        pages={pages}
        columns={COLUMNS}
        empty={<NoneHeld approved={list?.approved ?? 0} />}
      />
    </Stack>
  );
}

function Approved({ source: { id, lastRun } }: { source: Source }) {
  const query = useQuery({
    queryKey: ['approved', id, lastRun?.id, lastRun?.status],
    queryFn: () => api().listHeld(id, { limit: 1 }),
  });
  return (
    <Loaded query={query}>
      {({ approved }) => (
        <Paper>
          <NoneHeld approved={approved} />
        </Paper>
      )}
    </Loaded>
  );
}

export const HeldDeletions = ({ source }: { source: Source }) =>
  source.held > 0 ? <HeldList source={source} /> : <Approved source={source} />;
