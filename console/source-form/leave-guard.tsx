import { Button, Group, Text } from '@mantine/core';
import { useWindowEvent } from '@mantine/hooks';
import { useBlocker } from 'react-router';
import { Dialog } from '../ui/dialog.js';

/** Pass this to a navigation that takes the changes along. */
export const WITH_CHANGES = { state: 'with changes' };

export function LeaveGuard({ isChanged }: { isChanged: boolean }) {
  const blocker = useBlocker(({ nextLocation, historyAction }) => {
    const takesChanges =
      nextLocation.state === WITH_CHANGES.state && String(historyAction) !== 'POP';
    return isChanged && !takesChanges;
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
