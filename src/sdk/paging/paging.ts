import { PermanentError } from '../network/errors.js';
import { fingerprintOf } from '../../base/fingerprint.js';

/**
 * Make one for each listing, and call it with each next token or link. It returns the token, and
 * throws on a repeat: a listing that goes in circles has not ended. An absent token is ignored.
 */
export function pageGuard(service: string): <Token>(token: Token) => Token {
  const seen = new Set<string>();
  return (token) => {
    if (token === undefined || token === null || token === '') return token;
    const mark = fingerprintOf(token);
    if (seen.has(mark)) {
      throw new PermanentError(
        'remote',
        `${service} repeated a next-page token or link, so the listing would never end.`,
      );
    }
    seen.add(mark);
    return token;
  };
}

/** Reads page after page, from the first or from `start`, until one names no `next`. */
export async function* pagesByToken<Token, Read extends { next?: Token }>(
  service: string,
  start: Token | undefined,
  read: (token: Token | undefined) => Promise<Read>,
): AsyncGenerator<Read> {
  const guard = pageGuard(service);
  let token = start;
  do {
    const page = await read(token);
    token = guard(page.next);
    yield page;
  } while (token);
}

/** All that `pick` finds in each page of a short listing. */
export async function gather<Page, Entry>(
  pages: AsyncIterable<Page>,
  pick: (page: Page) => Entry[],
): Promise<Entry[]> {
  const entries: Entry[] = [];
  for await (const page of pages) entries.push(...pick(page));
  return entries;
}
