import { ConnectorError } from '../../base/errors.js';
import { fingerprintOf } from '../../base/fingerprint.js';

const MAX_EQUAL_PAGES = 5;
const MAX_EMPTY_PAGES = 1000;

/** Ends paging that would never end by itself. */
export class PageWatch {
  private count = 0;
  private landmark = '';
  private last = '';
  private equalInARow = 0;

  constructor(private readonly stream: string) {}

  /** A scroll keeps its token while its records change, so only both together show a loop. */
  check(token: unknown, content: string, isEmpty: boolean): void {
    const page = fingerprintOf(token, content);
    if (page === this.landmark)
      throw this.endless('the server sent a page token that it had sent before');
    // Moving the landmark at each power of two finds any loop without remembering every page.
    if (Number.isInteger(Math.log2(++this.count))) this.landmark = page;
    this.equalInARow = content === this.last ? this.equalInARow + 1 : 1;
    this.last = content;
    const limit = isEmpty ? MAX_EMPTY_PAGES : MAX_EQUAL_PAGES;
    if (this.equalInARow >= limit)
      throw this.endless(`${limit} pages in a row were ${isEmpty ? 'empty' : 'the same'}`);
  }

  private endless(cause: string): ConnectorError {
    return new ConnectorError(
      'remote',
      `The paging of "${this.stream}" does not end: ${cause}. Check its paginator.`,
    );
  }
}
