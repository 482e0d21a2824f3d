import { Button, Group, Stack, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { api, type Source } from '../api/client.js';
import { toApiError } from '../api/errors.js';
import { useAction } from '../api/use-action.js';
import { Dialog } from '../ui/dialog.js';
import { Facts } from '../ui/facts.js';
import { ShownOnce } from '../ui/shown-once.js';
import { Loaded } from '../ui/states.js';
import { Time } from '../ui/time.js';

const pushUrlOf = (id: string) =>
  api()
    .getPushUrl(id)
    .catch((error: unknown) => {
      if (toApiError(error).status === 404) return null;
      throw error;
    });

export function PushUrl({ source: { id }, onClose }: { source: Source; onClose: () => void }) {
  const query = useQuery({ queryKey: ['push URL', id], queryFn: () => pushUrlOf(id) });
  const issue = useAction(() => (query.data ? api().rotatePushUrl(id) : api().createPushUrl(id)));
  const remove = useAction(() => api().deletePushUrl(id), {
    done: 'Push URL removed',
    onSuccess: onClose,
  });

  return (
    <Dialog title="Push URL" onClose={onClose}>
      <Stack>
        <Text size="sm">
          A POST to this secret URL starts a sync at once. Give it to a bucket notification or to a
          service's webhook.
        </Text>
        {issue.data && <ShownOnce label="URL" secret={issue.data.url} />}
        <Loaded query={query}>
          {(push) => (
            <>
              {push && (
                <Facts
                  facts={[
                    ['Ends in', push.hint],
                    ['Last called', push.pushedAt ? <Time at={push.pushedAt} /> : 'Never'],
                  ]}
                />
              )}
              <Group justify="end" gap="xs">
                {push && (
                  <Button
                    variant="default"
                    loading={remove.isPending}
                    onClick={() => remove.mutate()}
                  >
                    Remove
                  </Button>
                )}
                <Button
                  variant={push ? 'default' : 'filled'}
                  loading={issue.isPending}
                  onClick={() => issue.mutate()}
                >
                  {push ? 'Replace with a new URL' : 'Create a push URL'}
                </Button>
              </Group>
            </>
          )}
        </Loaded>
      </Stack>
    </Dialog>
  );
}
