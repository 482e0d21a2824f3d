import type { Connection } from '../contract/connector.js';
import type { Part, PartReader } from './part.js';
import { PartListings } from './listings.js';

/** The listings of a connection. Without a poll every run loads, and the load is the snapshot. */
export function listingsOf<One extends Part>(
  reader: PartReader<One>,
): Pick<Connection, 'load' | 'poll' | 'snapshot'> {
  const listings = new PartListings(reader);
  const load: Connection['load'] = (checkpoint) => listings.load(checkpoint);
  if (!reader.poll) return { load };
  return { load, poll: (cursor) => listings.poll(cursor), snapshot: () => listings.snapshot() };
}
