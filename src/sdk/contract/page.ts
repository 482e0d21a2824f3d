import type { ConnectorErrorCode } from '../../base/errors.js';
import type { Json } from '../../base/json.js';
import type { Item, ItemFailure } from './connector.js';

/**
 * One step of a load or poll. A source may consist of parts, such as mailboxes, repositories or
 * folders. A part that cannot be listed is reported as a gap, and the listing goes on.
 */
export interface Page {
  /** The id of the part that this page lists. */
  partId?: string;
  items: Item[];
  failed?: ItemFailure[];
  removed?: Removals;
  gaps?: Gap[];
  /** Where `load` resumes once this page and all before it are stored. */
  checkpoint?: Json;
  /** Where the next poll starts. From `load` it counts once the load has ended. */
  cursor?: Json;
}

/** What the remote reports as gone. */
export interface Removals {
  keys?: string[];
  /** Key prefixes, such as a folder or a message, below which only this page's items remain. */
  under?: string[];
  /** Something went whose key is not known, so this run takes a snapshot. */
  unnamed?: boolean;
}

/** Something that could not be listed, and why. With neither id nor prefix it may hide any item. */
export type Gap = {
  code: ConnectorErrorCode;
  message: string;
  /** Names it for people: `project "Roadmap"`. */
  part: string;
  /**
   * It hides only items listed with this `partId`. The listing's cursor must then remember the
   * part, so that each poll tries it again. Any other gap makes the engine drop a load's cursor.
   */
  partId?: string;
  /** It hides only items whose keys start with this. */
  keyPrefix?: string;
  /** No part at all could be read. The run stores the listing's cursor, and then fails with this. */
  failsRun?: boolean;
};

/** The keys that a load lists, as a snapshot gives them. */
export async function* toSnapshot(pages: AsyncIterable<Page>): AsyncIterable<string[] | Gap> {
  for await (const { items, failed = [], gaps = [] } of pages) {
    yield [...items, ...failed].map(({ key }) => key);
    yield* gaps;
  }
}
