import { useQuery } from '@tanstack/react-query';
import { api } from './client.js';
import { useKnowledgeBaseNames } from './queries.js';

export const CALLER_KEY = ['caller'];

/** What the key that is signed in may manage. The shell shows no page until this is known. */
export const useCaller = () =>
  useQuery({ queryKey: CALLER_KEY, queryFn: () => api().getCaller(), staleTime: 'static' });

export const useIsOperator = () => useCaller().data?.role === 'operator';

/** The knowledge bases to which the key is limited, if it is. */
export const useKeyLimit = () => useCaller().data?.knowledgeBases ?? undefined;

/** Where something new goes unless another is chosen: `default`, if the key may manage that. */
export function useDefaultKnowledgeBase(): string {
  const limit = useKeyLimit() ?? [];
  return limit.find((name) => name === 'default') ?? limit[0] ?? 'default';
}

/** A limited key's own are offered even before they have a source. */
export function useKnowledgeBaseChoices(): string[] {
  const known = useKnowledgeBaseNames();
  return useKeyLimit() ?? known;
}
