import { Button, Group, Loader } from '@mantine/core';
import { api, type Run } from '../api/client.js';
import { useAction } from '../api/use-action.js';
import { words } from '../ui/format.js';
import { Notice, Pill, type Tone } from '../ui/tones.js';
import { describeOutcome } from './run-words.js';

const TONES: Record<Run['status'], Tone> = {
  queued: 'calm',
  running: 'busy',
  succeeded: 'good',
  partial: 'warn',
  failed: 'bad',
  cancelled: 'calm',
};

export const RunStatus = ({ run }: { run: Run }) => (
  <Pill tone={TONES[run.status]}>{words(run.status)}</Pill>
);

/** Has no bar: a listing keeps only a little ahead of the work, so the total is unknown. */
export function RunProgress({ run }: { run: Run }) {
  const cancel = useAction(() => api().cancelRun(run.id), { done: 'Run cancelled' });
  const stage = run.status === 'queued' ? 'queued' : 'under way';
  const button = (
    <Button variant="default" size="xs" loading={cancel.isPending} onClick={() => cancel.mutate()}>
      Cancel run
    </Button>
  );
  return (
    <Notice tone="busy" title={`${words(run.kind)} ${stage}`} action={button}>
      <Group gap={6} wrap="nowrap">
        <Loader size={11} color="var(--tone)" />
        <span aria-live="off">{describeOutcome(run)}</span>
      </Group>
    </Notice>
  );
}
