import type { FetchMessageObject, FetchQueryObject } from 'imapflow';
import { Refusal } from './errors.js';
import type { Generation, Session } from './session.js';
import { packUids, without } from './uid-set.js';

export interface Outlines {
  messages: FetchMessageObject[];
  unreadable: { uid: number; reason: string }[];
}

/** Whole, and never with `fetch()`: a command that is sent inside its loop hangs. */
async function fetchOutlines(
  session: Session,
  generation: Generation,
  uids: number[],
  query: FetchQueryObject,
): Promise<Outlines> {
  return session.within(generation, async (client) => {
    const answers = await client.fetchAll(packUids(uids), query, { uid: true });
    const messages = answers.filter(
      ({ uid, bodyStructure }) => bodyStructure && uids.includes(uid),
    );
    const unanswered = without(
      uids,
      messages.map(({ uid }) => uid),
    );
    if (unanswered.length === 0) return { messages, unreadable: [] };

    // ImapFlow drops an answer that it cannot parse, which looks the same as an expunged message.
    const present =
      (await client.search({ uid: packUids(unanswered) }, { uid: true })) || unanswered;
    const reason = 'The server did not describe the message in a readable way.';
    return { messages, unreadable: present.map((uid) => ({ uid, reason })) };
  });
}

function fetchNewest(session: Session, generation: Generation): Promise<unknown> {
  return session.within(generation, (client) =>
    client.fetchAll('*', { bodyStructure: true }, { uid: true }),
  );
}

/** The structure of messages, and what else `query` asks for. A damaged one fails alone. */
export async function outlinesOf(
  session: Session,
  generation: Generation,
  uids: number[],
  query: FetchQueryObject = {},
): Promise<Outlines> {
  try {
    return await fetchOutlines(session, generation, uids, { ...query, bodyStructure: true });
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const half = Math.ceil(uids.length / 2);
    if (uids.length === 1) {
      return { messages: [], unreadable: uids.map((uid) => ({ uid, reason: error.message })) };
    }
    const first = await outlinesOf(session, generation, uids.slice(0, half), query);
    // Some servers refuse long stretches of old mail. One that refuses everything is itself broken.
    const isStretch = half > 3 && first.messages.length === 0;
    if (isStretch) await fetchNewest(session, generation);
    const second = await outlinesOf(session, generation, uids.slice(half), query);
    return {
      messages: [...first.messages, ...second.messages],
      unreadable: [...first.unreadable, ...second.unreadable],
    };
  }
}
