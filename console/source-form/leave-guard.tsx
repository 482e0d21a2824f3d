import { Button, Group, Text } from '@mantine/core';
import { useWindowEvent } from '@mantine/hooks';
import { useBlocker, type Location } from 'react-router';
import { Dialog } from '../ui/dialog.js';
import { handOver, type Handover } from './handover.js';

/** Pass this to the navigation that follows a save. */
export const AFTER_SAVE = { state: 'saved' };

interface Props {
  isChanged: boolean;
  /** Goes along to the other page that edits the same source, by a button or by Back. */
  handover?: Handover;
  isOtherEditor?: (next: Location) => boolean;
}

export function LeaveGuard({ isChanged, handover, isOtherEditor }: Props) {
  const blocker = useBlocker(({ nextLocation, historyAction }) => {
    if (handover && isOtherEditor?.(nextLocation)) {
      handOver(handover);
      return false;
    }
    const isSaved = nextLocation.state === AFTER_SAVE.state && String(historyAction) !== 'POP';
    return isChanged && !isSaved;
  });
  useWindowEvent('beforeunload', (event) => isChanged && event.preventDefault());
  if (blocker.state !== 'blocked') return null;
  return (
    <Dialog title="Leave without saving?" onClose={() => blocker.reset()}>
      <Text size="sm">What you entered here will be lost.</Text>
      <Group justify="end" gap="xs" mt="md">
        <Button variant="default" onClick={() => blocker.reset()} data-autofocus>
          Stay
        </Button>
        <Button color="red.9" onClick={() => blocker.proceed()}>
          Leave
        </Button>
      </Group>
    </Dialog>
  );
}
