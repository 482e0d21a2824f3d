import { Anchor, Button, Group, Text } from '@mantine/core';
import { Plus, Webhook as WebhookIcon } from 'lucide-react';
import { useState } from 'react';
import { Link } from 'react-router';
import type { Webhook } from '../api/client.js';
import { Rows, TwoLines, type Column } from '../ui/listing.js';
import { Page } from '../ui/page.js';
import { Empty, Loaded } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { NewWebhook } from './new-webhook.js';
import { useWebhooks } from './use-webhooks.js';
import { WebhookActions } from './webhook-actions.js';
import { WebhookStatus } from './webhook-status.js';

const COLUMNS: Column<Webhook>[] = [
  {
    title: 'Receiver',
    cell: ({ id, url, events, error }) => (
      <>
        <Anchor component={Link} to={`/webhooks/${id}`} size="sm" fw={550} lineClamp={2}>
          {url}
        </Anchor>
        <Text size="xs" c="dimmed">
          {events.join(', ')}
        </Text>
        {error && (
          <Text size="xs" mt={4} className="toned" data-tone="bad">
            {error.message}
          </Text>
        )}
      </>
    ),
  },
  {
    title: 'Knowledge base',
    width: 150,
    from: 'lg',
    cell: ({ knowledgeBase }) => knowledgeBase ?? 'All',
  },
  {
    title: 'Status',
    width: 140,
    cell: (webhook) => (
      <TwoLines below={webhook.lastAttemptAt && <Time at={webhook.lastAttemptAt} />}>
        <WebhookStatus webhook={webhook} />
      </TwoLines>
    ),
  },
  {
    title: 'Actions',
    width: 265,
    from: 'md',
    align: 'right',
    cell: (webhook) => (
      <Group gap={6} justify="end">
        <Button component={Link} to={`/webhooks/${webhook.id}`} variant="default" size="compact-xs">
          Deliveries
        </Button>
        <WebhookActions webhook={webhook} size="compact-xs" />
      </Group>
    ),
  },
];

export default function WebhooksPage() {
  const [isCreating, setCreating] = useState(false);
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
      <Loaded query={useWebhooks()}>
        {(rows) => <Rows label="Webhooks" rows={rows} columns={COLUMNS} empty={none} />}
      </Loaded>
      {isCreating && <NewWebhook onClose={() => setCreating(false)} />}
    </Page>
  );
}
