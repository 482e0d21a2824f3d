import { api, type Key } from '../api/client.js';
import { readAll } from '../api/use-pages.js';

const isValidAdmin = ({ role, expiresAt }: Key) =>
  role === 'admin' && (expiresAt === null || new Date(expiresAt) > new Date());

const reachesAsFar = ({ knowledgeBases: reach }: Key, { knowledgeBases }: Key) =>
  reach === null || Boolean(knowledgeBases?.every((name) => reach.includes(name)));

/** Whether no other key manages all that this one does. */
export async function isLastAdmin(key: Key): Promise<boolean> {
  if (!isValidAdmin(key)) return false;
  const keys = await readAll((cursor) => api().listKeys({ limit: 1000, cursor }));
  return !keys.some((it) => it.id !== key.id && isValidAdmin(it) && reachesAsFar(it, key));
}
