import { Button, Group, MantineThemeProvider, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { toApiError } from '../api/errors.js';
import { useAction } from '../api/use-action.js';
import { Dialog } from './dialog.js';
import { ShownOnce } from './shown-once.js';
import { Failure } from './states.js';

interface Props {
  title: string;
  secretLabel: string;
  /** Resolves to the new thing's secret. */
  create: () => Promise<string>;
  onClose: () => void;
  children: (errorOf: (field: string) => string | undefined) => ReactNode;
}

/** Below their field, suggestions would cover the buttons and take the click that is meant for one. */
const SUGGESTIONS_ABOVE = {
  components: { Combobox: { defaultProps: { position: 'top', middlewares: { flip: false } } } },
};

/** A short form, and then the secret of what it created. */
export function CreateDialog({ title, secretLabel, create, onClose, children }: Props) {
  const { data: secret, error, isPending, mutate } = useAction(create, { inline: true });
  const { errors } = toApiError(error);
  const errorOf = (field: string) =>
    errors.find(({ path }) => path.split('.')[0] === field)?.message;

  return (
    <Dialog title={title} onClose={onClose} closeOnClickOutside={false}>
      {secret ? (
        <Stack>
          <ShownOnce label={secretLabel} secret={secret} />
          <Button ms="auto" onClick={onClose} autoFocus>
            Done
          </Button>
        </Stack>
      ) : (
        <Stack
          component="form"
          onSubmit={(event) => {
            event.preventDefault();
            mutate();
          }}
        >
          <MantineThemeProvider theme={SUGGESTIONS_ABOVE}>{children(errorOf)}</MantineThemeProvider>
          <Failure title="That did not work" error={errors.length === 0 && error} />
          <Group justify="end" gap="xs">
            <Button variant="default" onClick={onClose}>
              Cancel
            </Button>
            <Button type="submit" loading={isPending}>
              Create
            </Button>
          </Group>
        </Stack>
      )}
    </Dialog>
  );
}
