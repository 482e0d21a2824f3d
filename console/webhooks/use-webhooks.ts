import { useQuery } from '@tanstack/react-query';
import { api } from '../api/client.js';
import { pollInterval } from '../api/queries.js';
import { readAll } from '../api/use-pages.js';

/** All of them, as a tenant has 50 at most. */
export const useWebhooks = () =>
  useQuery({
    queryKey: ['webhooks'],
    queryFn: () => readAll((cursor) => api().listWebhooks({ limit: 50, cursor })),
    refetchInterval: pollInterval(false),
  });
