import { Text } from '@mantine/core';
import { Send } from 'lucide-react';
import { api, type Delivery, type Webhook } from '../api/client.js';
import { pollInterval } from '../api/queries.js';
import { usePages } from '../api/use-pages.js';
import { Dialog } from '../ui/dialog.js';
import { plural, words } from '../ui/format.js';
import { Listing, TwoLines, type Column } from '../ui/listing.js';
import { Empty } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { Pill } from '../ui/tones.js';

const TONES = { pending: 'calm', delivered: 'good', failed: 'bad' } as const;

function Attempts({
  delivery: { attempts, responseStatus, nextAttemptAt },
}: {
  delivery: Delivery;
}) {
  const next = nextAttemptAt && (
    <>
      Next <Time at={nextAttemptAt} />
    </>
  );
  return (
    <TwoLines below={next ?? (responseStatus && `Status ${responseStatus}`)}>
      {plural(attempts, 'attempt')}
    </TwoLines>
  );
}

const COLUMNS: Column<Delivery>[] = [
  {
    title: 'Event',
    cell: ({ type, createdAt, error }) => (
      <>
        <TwoLines below={<Time at={createdAt} />}>{type}</TwoLines>
        <Text size="xs">{error?.message}</Text>
      </>
    ),
  },
  {
    title: 'Status',
    width: 125,
    cell: ({ status }) => <Pill tone={TONES[status]}>{words(status)}</Pill>,
  },
  {
    title: 'Attempts',
    width: 180,
    from: 'sm',
    cell: (delivery) => <Attempts delivery={delivery} />,
  },
];

export function Deliveries({
  webhook: { id, url },
  onClose,
}: {
  webhook: Webhook;
  onClose: () => void;
}) {
  const pages = usePages(
    ['deliveries', id],
    (cursor) => api().listDeliveries(id, { limit: 10, cursor }),
    {
      refetchInterval: pollInterval(false),
    },
  );
  return (
    <Dialog title={`Deliveries to ${url}`} size="xl" onClose={onClose}>
      <Listing
        label="Deliveries"
        pages={pages}
        columns={COLUMNS}
        empty={<Empty icon={Send} title="Nothing has been sent yet" />}
      />
    </Dialog>
  );
}
