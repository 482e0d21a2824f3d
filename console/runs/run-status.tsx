import { Button, Progress } from '@mantine/core';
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

/** The total is unknown until the listing ends, so the bar measures against what is listed so far. */
export function RunProgress({ run }: { run: Run }) {
  const cancel = useAction(() => api().cancelRun(run.id), { done: 'Run cancelled' });
  const { listed, added, updated, unchanged, skipped, failed } = run.counts;
  const settled = added + updated + unchanged + skipped + failed;
  const button = (
    <Button variant="default" size="xs" loading={cancel.isPending} onClick={() => cancel.mutate()}>
      Cancel run
    </Button>
  );
  return (
    <Notice tone="busy" title={`${words(run.kind)} under way`} action={button}>
      <span aria-live="off">{describeOutcome(run)}</span>
      <Progress
        aria-label="Listed items that are done"
        value={Math.max(2, (100 * settled) / (listed || 1))}
        size="sm"
        mt={8}
        bg="var(--mantine-color-body)"
        transitionDuration={900}
        animated
      />
    </Notice>
  );
}
