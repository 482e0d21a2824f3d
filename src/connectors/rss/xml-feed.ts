import { shownUrl } from '../../sdk/network/request-url.js';
import { ConnectorError } from '../../base/errors.js';
import type { Feed } from './feed.js';
import { isDraft, isEntry, readEntry } from './xml-entry.js';
import { elementsIn, localName, parseFeedXml, type Element } from './feed-element.js';
import { offload } from '../../sdk/text/offload.js';

/** An entry's own content can hold anything, so only one that was left open is searched. */
function entriesIn(parent: Element): Element[] {
  return elementsIn(parent).flatMap((child) => {
    if (!isEntry(child)) return entriesIn(child);
    return child.isClosed ? child : [child, ...entriesIn(child)];
  });
}

/** RSS, RDF or Atom. Undefined for any other document. */
export function readXmlFeed(xml: string, url: string): Feed | undefined {
  if (!/<([\w-]+:)?(rss|feed|rdf)[\s>]/i.test(xml)) return undefined;
  const damaged = (how: string) =>
    new ConnectorError('remote', `The feed at ${shownUrl(url)} ${how}. Tell its publisher.`);
  const tree = parseFeedXml(xml.replace(/\r\n?/g, '\n'), url);
  if (!tree) throw damaged('nests its elements too deeply');
  // A warning of the server's may come before the feed.
  const root = elementsIn(tree).find((element) => /^(rss|feed|rdf)$/.test(localName(element)));
  if (!root) return undefined;
  if (!root.isClosed) throw damaged('breaks off before its end');

  const channel = elementsIn(root).find(({ name }) => name === 'channel');
  const head = elementsIn(channel ?? root);
  const isPaged = head.some(({ attributes }) => /^(next|prev-archive)$/.test(attributes.rel ?? ''));
  return {
    entries: entriesIn(root)
      .filter((entry) => !isDraft(entry))
      .map(readEntry),
    deleted: head
      .filter(({ name }) => name === 'at:deleted-entry')
      .flatMap(({ attributes }) => attributes.ref ?? []),
    isComplete: !isPaged && head.some(({ name }) => name === 'fh:complete'),
  };
}

export const convertXmlFeed = offload(import.meta.url, readXmlFeed);
