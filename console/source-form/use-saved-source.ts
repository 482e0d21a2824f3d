import { useQuery } from '@tanstack/react-query';
import { api } from '../api/client.js';

/** Read afresh, and then never again: a form must not start from old values, nor shift later. */
export const useSavedSource = (id: string) =>
  useQuery({
    queryKey: ['saved source', id],
    queryFn: () => api().getSource(id),
    staleTime: 'static',
    gcTime: 0,
  });
