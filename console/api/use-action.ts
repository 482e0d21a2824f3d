import { notifications } from '@mantine/notifications';
import { useMutation } from '@tanstack/react-query';
import { toApiError } from './errors.js';
import { queryClient } from './query-client.js';
import { LostAnswerError } from './send-once.js';

interface Options<Result> {
  /** Shown for a moment once it has worked. */
  done?: string;
  onSuccess?: (result: Result) => unknown;
  /** The caller shows the error itself, as a form does. */
  inline?: boolean;
}

/** A request that changes something. Afterwards, all that is on screen is read again. */
export function useAction<Result, Input = void>(
  act: (input: Input) => Promise<Result>,
  { done, onSuccess, inline }: Options<Result> = {},
) {
  return useMutation({
    mutationFn: act,
    async onSuccess(result) {
      if (done) notifications.show({ message: done, role: 'status' });
      await onSuccess?.(result);
      void queryClient.invalidateQueries();
    },
    onError(error) {
      if (error instanceof LostAnswerError) void queryClient.invalidateQueries();
      if (inline) return;
      notifications.show({ color: 'red', message: toApiError(error).message, autoClose: 10_000 });
    },
  });
}
