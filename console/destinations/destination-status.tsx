import type { Destination } from '../api/client.js';
import { Pill } from '../ui/tones.js';

const LOOKS = {
  idle: { tone: 'good', label: 'Up to date' },
  syncing: { tone: 'busy', label: 'Catching up' },
  paused: { tone: 'calm', label: 'Paused' },
  failing: { tone: 'bad', label: 'Failing' },
} as const;

export function DestinationStatus({
  destination: { status, counts },
}: {
  destination: Destination;
}) {
  if (status === 'idle' && counts.failed > 0) return <Pill tone="warn">Incomplete</Pill>;
  const { tone, label } = LOOKS[status];
  return <Pill tone={tone}>{label}</Pill>;
}
