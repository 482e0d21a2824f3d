import { useParams } from 'react-router';
import { NotFound } from '../shell/dead-ends.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { Notice } from '../ui/tones.js';
import { Deliveries } from './deliveries.js';
import { useWebhooks } from './use-webhooks.js';
import { WebhookActions } from './webhook-actions.js';
import { WebhookStatus } from './webhook-status.js';

export default function WebhookPage() {
  const { id } = useParams();
  return (
    <Loaded query={useWebhooks()}>
      {(webhooks) => {
        const webhook = webhooks.find((it) => it.id === id);
        if (!webhook) return <NotFound />;
        return (
          <Page
            title="Deliveries"
            lead={
              <span style={{ overflowWrap: 'anywhere' }}>To {webhook.url}, in the last 7 days</span>
            }
            badge={<WebhookStatus webhook={webhook} />}
            back={{ to: '/webhooks', label: 'Webhooks' }}
            actions={<WebhookActions webhook={webhook} size="sm" />}
          >
            {webhook.error && (
              <Notice tone="bad" title="Events do not arrive">
                {webhook.error.message} Once a test passes, the events that wait are sent at once.
              </Notice>
            )}
            <Deliveries webhookId={webhook.id} />
          </Page>
        );
      }}
    </Loaded>
  );
}
