import { api } from '../api/client.js';
import { useAction } from '../api/use-action.js';

export const useEnableSearch = (name: string) =>
  useAction(() => api().updateKnowledgeBase(name, { search: true }));
