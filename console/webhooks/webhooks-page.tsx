import { Button, Group, Text } from '@mantine/core';
import { Plus, Webhook as WebhookIcon } from 'lucide-react';
import { useState } from 'react';
import { api, type Webhook } from '../api/client.js';
import { useAction } from '../api/use-action.js';
import { usePages } from '../api/use-pages.js';
import { Confirm } from '../ui/confirm.js';
import { Listing, type Column } from '../ui/listing.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { Tag } from '../ui/tones.js';
import { Deliveries } from './deliveries.js';
import { NewWebhook } from './new-webhook.js';

async function sendTest(id: string): Promise<void> {
  const { error } = await api().testWebhook(id);
  if (error) throw new Error(error.message);
}

function Actions({ webhook }: { webhook: Webhook }) {
  const { id, url } = webhook;
  const [dialog, setDialog] = useState<'deliveries' | 'delete'>();
  const close = () => setDialog(undefined);
  const test = useAction(() => sendTest(id), { done: 'The test event was delivered' });
  const look = { variant: 'default', size: 'compact-xs' };
  return (
    <Group gap={6} justify="end">
      <Button {...look} loading={test.isPending} onClick={() => test.mutate()}>
        Send test
      </Button>
      <Button {...look} onClick={() => setDialog('deliveries')}>
        Deliveries
      </Button>
      <Button {...look} onClick={() => setDialog('delete')}>
        Delete
      </Button>
      {dialog === 'deliveries' && <Deliveries webhook={webhook} onClose={close} />}
      {dialog === 'delete' && (
        <Confirm
          danger
          title="Delete this webhook?"
          verb="Delete webhook"
          done="Webhook deleted"
          act={() => api().deleteWebhook(id)}
          onClose={close}
        >
          {url} gets no more events, and the log of its deliveries goes too.
        </Confirm>
      )}
    </Group>
  );
}

const COLUMNS: Column<Webhook>[] = [
  {
    title: 'Receiver',
    cell: ({ url, events }) => (
      <>
        <Text size="sm" fw={550} lineClamp={2}>
          {url}
        </Text>
        <Group gap={4} mt={6}>
          {events.map((event) => (
            <Tag key={event}>{event}</Tag>
          ))}
        </Group>
      </>
    ),
  },
  {
    title: 'Knowledge base',
    width: 150,
    from: 'md',
    cell: ({ knowledgeBase }) => knowledgeBase ?? 'All',
  },
  {
    title: 'Actions',
    width: '32%',
    align: 'right',
    cell: (webhook) => <Actions webhook={webhook} />,
  },
];

export default function WebhooksPage() {
  const [isCreating, setCreating] = useState(false);
  const pages = usePages(['webhooks'], (cursor) => api().listWebhooks({ limit: 50, cursor }));
  const create = (
    <Button leftSection={<Plus size={16} />} onClick={() => setCreating(true)}>
      Add webhook
    </Button>
  );
  const none = (
    <Empty icon={WebhookIcon} title="No webhooks yet">
      Add one to hear when changes are ready, a run has ended or a source needs a person.
    </Empty>
  );
  return (
    <Page
      title="Webhooks"
      lead="Signed in the Standard Webhooks format, and retried when they fail."
      actions={create}
    >
      <Listing label="Webhooks" pages={pages} columns={COLUMNS} empty={none} />
      {isCreating && <NewWebhook onClose={() => setCreating(false)} />}
    </Page>
  );
}
