import { Anchor, Button, NativeSelect, Stack, Text } from '@mantine/core';
import { Send } from 'lucide-react';
import { useState } from 'react';
import { Link } from 'react-router';
import { api, type Delivery } from '../api/client.js';
import { pollInterval } from '../api/queries.js';
import { usePages } from '../api/use-pages.js';
import { CodeBlock } from '../ui/code-block.js';
import { Dialog } from '../ui/dialog.js';
import { json, plural, words } from '../ui/format.js';
import { Listing, TwoLines, type Column } from '../ui/listing.js';
import { Empty } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { Pill } from '../ui/tones.js';
import { useAddressState } from '../ui/use-address-state.js';

const STATUSES = ['pending', 'delivered', 'failed'] as const;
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

/** The source or destination that an event is about. */
function Subject({ data }: Pick<Delivery, 'data'>) {
  const text = (field: string) => (typeof data[field] === 'string' ? data[field] : undefined);
  const kind = ['source', 'destination'].find((it) => text(`${it}Id`));
  if (!kind) return text('knowledgeBase');
  return (
    <TwoLines below={text('knowledgeBase')}>
      <Anchor component={Link} to={`/${kind}s/${text(`${kind}Id`)}`} inherit>
        {text(`${kind}Name`)}
      </Anchor>
    </TwoLines>
  );
}

function Event({ delivery }: { delivery: Delivery }) {
  const { id, type, createdAt, data, error } = delivery;
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <TwoLines below={<Time at={createdAt} />}>{type}</TwoLines>
      <Text size="xs">{error?.message}</Text>
      <Button variant="default" size="compact-xs" mt={6} onClick={() => setOpen(true)}>
        Payload
      </Button>
      {isOpen && (
        <Dialog title={type} size="xl" onClose={() => setOpen(false)}>
          <Text size="sm" mb="xs">
            Its webhook-id header is {id}.
          </Text>
          <CodeBlock label="Payload" maxHeight={480}>
            {json({ type, timestamp: createdAt, data })}
          </CodeBlock>
        </Dialog>
      )}
    </>
  );
}

function Status({ delivery: { status, error } }: { delivery: Delivery }) {
  if (status === 'pending' && error) return <Pill tone="warn">Retrying</Pill>;
  return <Pill tone={TONES[status]}>{words(status)}</Pill>;
}

const COLUMNS: Column<Delivery>[] = [
  { title: 'Event', cell: (delivery) => <Event delivery={delivery} /> },
  { title: 'About', from: 'sm', cell: ({ data }) => <Subject data={data} /> },
  { title: 'Status', width: 125, cell: (delivery) => <Status delivery={delivery} /> },
  {
    title: 'Attempts',
    width: 180,
    from: 'md',
    cell: (delivery) => <Attempts delivery={delivery} />,
  },
];

export function Deliveries({ webhookId }: { webhookId: string }) {
  const [chosen, choose] = useAddressState('status');
  const status = STATUSES.find((it) => it === chosen);
  const pages = usePages(
    ['deliveries', webhookId, status],
    (cursor) => api().listDeliveries(webhookId, { status, limit: 25, cursor }),
    { refetchInterval: pollInterval(false) },
  );
  const none = <Empty icon={Send} title={status ? `No ${status} deliveries` : 'No deliveries'} />;
  return (
    <Stack>
      <NativeSelect
        aria-label="Status"
        maw={200}
        data={[
          { value: '', label: 'Any status' },
          ...STATUSES.map((value) => ({ value, label: words(value) })),
        ]}
        value={status ?? ''}
        onChange={(event) => choose(event.currentTarget.value)}
      />
      <Listing label="Deliveries" pages={pages} columns={COLUMNS} empty={none} />
    </Stack>
  );
}
