import type { Connection } from '../../contract/connector.js';
import { neverConfirmed, testParts } from '../../parts/checked.js';
import { listingsOf } from '../../parts/connection.js';
import type { UnreadablePart } from '../../parts/part.js';
import type { GraphClient } from './client.js';
import { contentOf } from './drive-items.js';
import type { GraphDrive } from './drive.js';

export type FoundDrive = GraphDrive | UnreadablePart;

/** `noun` is what users call the drives that `find` gives, such as `SharePoint library`. */
export function connectDrives(
  graph: GraphClient,
  noun: string,
  find: () => AsyncIterable<FoundDrive>,
): Connection {
  const { permissions, trackSharing, reloadDays } = graph.config;
  return {
    ...listingsOf<GraphDrive>({
      async list() {
        const drives = new Map<string, FoundDrive>();
        for await (const drive of find()) drives.set(drive.id, drive);
        return [...drives.values()];
      },
      load: (drive, checkpoint) => drive.load(checkpoint),
      poll: (drive, cursor) => drive.poll(cursor),
      snapshot: (drive) => drive.keys(),
      confirmGone: neverConfirmed,
      // Changes of sharing are all that a plain delta misses.
      reloadDays: permissions && !trackSharing ? reloadDays : 0,
    }),
    test: () => testParts(noun, find()),
    fetch: (item) => contentOf(graph, item),
    // SharePoint throttles by the load that an app puts on a tenant.
    concurrency: 4,
  };
}
