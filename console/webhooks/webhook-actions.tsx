import { Button } from '@mantine/core';
import { useNavigate } from 'react-router';
import { api, type Webhook } from '../api/client.js';
import { queryClient } from '../api/query-client.js';
import { useAction } from '../api/use-action.js';
import { ConfirmButton } from '../ui/confirm-button.js';

async function sendTest(id: string): Promise<void> {
  const { error } = await api().testWebhook(id);
  if (!error) return;
  // A test that fails has changed the webhook's status too.
  void queryClient.invalidateQueries();
  throw new Error(error.message);
}

export function WebhookActions({ webhook: { id, url }, size }: { webhook: Webhook; size: string }) {
  const navigate = useNavigate();
  const test = useAction(() => sendTest(id), { done: 'The test event was delivered' });
  return (
    <>
      <Button variant="default" size={size} loading={test.isPending} onClick={() => test.mutate()}>
        Send test
      </Button>
      <ConfirmButton
        danger
        label="Delete"
        size={size}
        title="Delete this webhook?"
        verb="Delete webhook"
        done="Webhook deleted"
        act={() => api().deleteWebhook(id)}
        onDone={() => navigate('/webhooks', { replace: true })}
      >
        {url} gets no more events, and the log of its deliveries goes too.
      </ConfirmButton>
    </>
  );
}
