import type { ExpungeEvent, ImapFlow, SearchObject } from 'imapflow';
import { z } from 'zod';
import { ConnectorError } from '../../base/errors.js';
import { examine } from './session.js';
import { ascending, packUids, unpackUids, without } from './uid-set.js';

export const mailboxState = z.object({
  mailbox: z.string(),
  uidValidity: z.string(),
  /** The messages of the source, packed. */
  uids: z.string(),
  /** What the server said of the mailbox then. Absent while a message waits to be listed again. */
  counters: z
    .object({ uidNext: z.number().optional(), exists: z.number(), modseq: z.string().optional() })
    .optional(),
});

export type MailboxState = z.infer<typeof mailboxState>;

/** Never `n:*`, which matches the last message even when that is below `n`. */
async function search(client: ImapFlow, since: string | undefined, more?: SearchObject) {
  // With WITHIN, ImapFlow would turn the day into an age by our own clock.
  client.capabilities.delete('WITHIN');
  const arrival = since && { since: new Date(since.slice(0, 10)) };
  const query = { deleted: false, draft: false, ...arrival, ...more };
  const uids = await client.search(query, { uid: true });
  // ImapFlow reports a failed search as `false`, which must not pass for an empty mailbox.
  if (!uids) throw new ConnectorError('remote', `${client.host} failed to search the mailbox.`);
  return ascending(uids);
}

/** How many messages one command may look at, on a server such as Yahoo's (RFC 9738). */
function messageLimit({ capabilities }: ImapFlow): number {
  const named = [...capabilities.keys()].map((name) => /^MESSAGELIMIT=(\d+)$/i.exec(name)?.[1]);
  return Number(named.find(Boolean)) || Infinity;
}

/** From the newest down: an expunge moves messages only to lower numbers, so none is missed. */
async function searchAll(client: ImapFlow, exists: number, since?: string): Promise<number[]> {
  const limit = messageLimit(client);
  if (limit === Infinity) return search(client, since);
  const uids = new Set<number>();
  for (let last = exists; last > 0; last -= limit) {
    const seq = `${Math.max(1, last - limit + 1)}:${last}`;
    for (const uid of await search(client, since, { seq })) uids.add(uid);
  }
  return ascending([...uids]);
}

/** With QRESYNC the server names what changed, however large the mailbox is. */
async function resync(client: ImapFlow, known: number[], modseq: string, since?: string) {
  const remaining = new Set(known);
  const onVanished = ({ uid }: ExpungeEvent) => remaining.delete(uid ?? 0);
  const changedSince = BigInt(modseq);
  client.on('expunge', onVanished);
  try {
    for await (const { uid } of client.fetch('1:*', { uid: true }, { uid: true, changedSince })) {
      remaining.delete(uid);
    }
  } finally {
    client.off('expunge', onVanished);
  }
  const changed = await search(client, since, { modseq: changedSince + 1n });
  return ascending([...remaining, ...changed]);
}

/** Which messages the mailbox holds now, found at the least cost that `before` allows. */
export async function survey(
  client: ImapFlow,
  mailbox: string,
  since: string | undefined,
  before?: MailboxState,
): Promise<MailboxState> {
  const { uidNext, exists, highestModseq, noModseq, ...open } = await examine(client, mailbox);
  const uidValidity = String(open.uidValidity);
  const modseq = noModseq ? undefined : highestModseq?.toString();
  const state = { mailbox, uidValidity, counters: { uidNext, exists, modseq } };
  if (exists === 0) return { ...state, uids: '' };

  const then = before?.uidValidity === uidValidity ? before.counters : undefined;
  if (!before || !then) return { ...state, uids: packUids(await searchAll(client, exists, since)) };
  const nothingCameOrWent = uidNext && then.uidNext === uidNext && then.exists === exists;
  if (nothingCameOrWent && then.modseq === modseq) return before;

  const canResync = client.enabled.has('QRESYNC') && BigInt(modseq ?? 0) > BigInt(then.modseq ?? 0);
  const uids =
    canResync && then.modseq && exists <= messageLimit(client)
      ? await resync(client, unpackUids(before.uids), then.modseq, since)
      : await searchAll(client, exists, since);
  return { ...state, uids: packUids(uids) };
}

/** A state after which the next poll takes these messages for new. */
export function forgetting(state: MailboxState, uids: number[]): MailboxState {
  if (uids.length === 0) return state;
  return { ...state, uids: packUids(without(unpackUids(state.uids), uids)), counters: undefined };
}
