import { childElements, findChild, ownText, parseXmlListing } from '../../sdk/text/xml-tree.js';
import type { XmlElement } from '../../sdk/text/xml-tree.js';

/** With `errors`, the resources may not be all. */
export type Multistatus = { resources: Resource[]; errors: string[] };

/** One `<response>` of a 207. */
export interface Resource {
  href: string;
  /** Absent where the server told nothing about it. */
  properties?: Properties;
  /** The status line of an error. */
  error?: string;
}

export interface Properties {
  isFolder: boolean;
  etag?: string;
  size?: number;
  updatedAt?: string;
  mediaType?: string;
}

const WANTED = ['resourcetype', 'getetag', 'getcontentlength', 'getlastmodified', 'getcontenttype'];

export const PROPFIND_BODY =
  '<?xml version="1.0" encoding="utf-8"?><d:propfind xmlns:d="DAV:"><d:prop>' +
  `${WANTED.map((name) => `<d:${name}/>`).join('')}</d:prop></d:propfind>`;

function readStatus(element: XmlElement): string | undefined {
  const status = findChild(element, 'status');
  return status && ownText(status).trim();
}

const succeeded = (status = '') => /(^|\s)2\d\d\b/.test(status);

function readProperties(found: XmlElement[], href: string): Properties {
  const element = (name: string) => found.find((property) => property.name === name);
  const text = (name: string) => ownText(element(name)).trim() || undefined;
  const size = Number(text('getcontentlength'));
  const modified = Date.parse(text('getlastmodified') ?? '');
  const type = element('resourcetype');
  return {
    isFolder: type ? findChild(type, 'collection') !== undefined : href.endsWith('/'),
    // Apache marks an ETag weak for the first second after an edit.
    etag: text('getetag')?.replace(/^W\/|"/g, '') || undefined,
    size: Number.isSafeInteger(size) && size >= 0 ? size : undefined,
    updatedAt: Number.isNaN(modified) ? undefined : new Date(modified).toISOString(),
    mediaType: text('getcontenttype'),
  };
}

function toResource(response: XmlElement): Resource {
  // Only a pretty-printer's white space goes: a name may end in a space that was not encoded.
  const spelled = ownText(findChild(response, 'href'));
  const href = spelled.includes('\n') ? spelled.trim() : spelled;
  const status = readStatus(response);
  if (status !== undefined && !succeeded(status)) return { href, error: status };

  const groups = childElements(response).filter(({ name }) => name === 'propstat');
  const good = groups.filter((group) => succeeded(readStatus(group)));
  if (good.length === 0) return { href, error: groups.map(readStatus)[0] ?? 'no properties' };
  const found = good.flatMap((group) => childElements(findChild(group, 'prop')));
  // A 404 here only says that a property is not set.
  const error = groups.map(readStatus).find((line) => !succeeded(line) && !line?.includes('404'));
  return { href, properties: readProperties(found, href), error };
}

/** Go's handler closes the document when its storage fails, and then appends the error. */
function readTrailingText(xml: string): string {
  const rest = xml.slice(xml.indexOf('>', xml.lastIndexOf('multistatus')) + 1);
  const text = rest.replaceAll('\0', '').trim();
  return text.startsWith('<!--') && text.endsWith('-->') ? '' : text;
}

export function parseMultistatus(xml: string, url: string): Multistatus {
  const resources: Resource[] = [];
  const errors: string[] = [];
  for (const element of parseXmlListing(xml, 'multistatus', url)) {
    if (element.name === 'response') resources.push(toResource(element));
    if (element.name === 'error') errors.push(ownText(findChild(element, 'message')) || 'an error');
  }
  const trailing = readTrailingText(xml);
  if (trailing) errors.push(trailing);
  return { resources, errors: errors.map((error) => error.slice(0, 200)) };
}
