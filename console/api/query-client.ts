import { QueryCache, QueryClient } from '@tanstack/react-query';
import { toApiError } from './errors.js';
import { signOut } from './session.js';

export const queryClient = new QueryClient({
  queryCache: new QueryCache({
    onError(error) {
      if (toApiError(error).status === 401) signOut();
    },
  }),
  defaultOptions: {
    // The service can be on this very machine, so "offline" is no reason to wait.
    queries: { networkMode: 'always', retry: false },
    mutations: { networkMode: 'always' },
  },
});
