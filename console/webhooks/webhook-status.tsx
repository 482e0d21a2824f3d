import type { Webhook } from '../api/client.js';
import { Pill } from '../ui/tones.js';

export function WebhookStatus({ webhook: { error, lastAttemptAt } }: { webhook: Webhook }) {
  if (error) return <Pill tone="bad">Failing</Pill>;
  return lastAttemptAt ? <Pill tone="good">Working</Pill> : <Pill tone="calm">Not tried yet</Pill>;
}
