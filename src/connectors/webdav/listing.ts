import type { Gap, Item } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { entryGap, folderGap } from '../../sdk/parts/path-gaps.js';
import type { Entry, Listing } from '../../sdk/parts/tree-walk.js';
import { findSharedEtags, toFingerprint } from './fingerprints.js';
import { depthIn, pathOf, type Segment } from './hrefs.js';
import type { Multistatus, Properties } from './multistatus.js';

/** A folder's URL, its URL after redirects, and the start of its members' keys. */
export type Place = { url: string; answeredUrl: string; prefix: string };

function toEntry(
  { name, encoded }: Segment,
  properties: Properties,
  place: Place,
  sharedEtags: Set<string>,
): Entry<string> {
  const url = place.url + encoded;
  if (properties.isFolder) return { name, folder: `${url}/` };
  const { size, updatedAt, mediaType } = properties;
  const fingerprint = toFingerprint(properties, sharedEtags);
  const item: Item = { key: place.prefix + name, fingerprint, url, locator: url };
  return { name, item: { ...item, size, updatedAt, mediaType } };
}

/** A proxy may rewrite the path, or a server its case. The first response then shows how. */
function ownPath(requested: Segment[], paths: Segment[][]): Segment[] {
  const fits = (folder: Segment[]) => paths.every((path) => depthIn(folder, path) !== undefined);
  const [first = requested] = paths;
  return !fits(requested) && fits(first) ? first : requested;
}

/** The members of a folder. Whatever cannot be placed or read is a gap, never an absence. */
export function toListing({ resources, errors }: Multistatus, place: Place): Listing<string> {
  const requested = pathOf(place.answeredUrl);
  const located = resources.map((it) => ({ ...it, path: pathOf(it.href, requested) }));
  const folder = ownPath(
    requested,
    located.map(({ path }) => path),
  );
  const entries = new Map<string, Entry<string>>();
  const sharedEtags = findSharedEtags(resources.flatMap(({ properties }) => properties ?? []));
  const gaps: Gap[] = [];
  const doubt = (message: string) => gaps.push(folderGap(place.prefix, 'remote', message));
  if (resources.length === 0) doubt(`The server said nothing about ${place.url}.`);
  for (const error of errors) doubt(`The server broke off the listing of ${place.url}: ${error}`);

  for (const { href, path, properties, error } of located) {
    const depth = depthIn(folder, path);
    const last = path.at(-1);
    if (error) {
      const message = `The server could not list ${href || place.url}: ${error}.`;
      const code = /\b403\b/.test(error) ? 'permission' : 'remote';
      const isMember = depth === 1 && last;
      gaps.push(
        isMember
          ? entryGap(place.prefix + last.name, code, message)
          : folderGap(place.prefix, code, message),
      );
    } else if (depth === undefined) {
      doubt(`The server listed ${href} as part of ${place.url}.`);
    }

    if (depth === 0 && properties?.isFolder === false) {
      throw new ConnectorError('config', `${place.url} is a file. Set url to a folder.`);
    }
    if (depth === 1 && properties && last) {
      entries.set(last.name, toEntry(last, properties, place, sharedEtags));
    }
  }
  return { entries: [...entries.values()], gaps };
}
