import { z } from 'zod';
import type { Access, Content, Item } from '../../sdk/contract/connector.js';
import { ConnectorError, ContentError } from '../../base/errors.js';
import { fingerprintOf } from '../../base/fingerprint.js';
import type { DriveFile } from './schemas.js';
import type { DriveApi } from './api.js';
import type { FileRef } from './config.js';

const NATIVE = 'application/vnd.google-apps.';
const OFFICE = 'application/vnd.openxmlformats-officedocument.';

/** Not CSV, which holds the first sheet only, nor Markdown, which holds every image as base64. */
const EXPORTS = new Map([
  ['document', { extension: 'docx', mediaType: `${OFFICE}wordprocessingml.document` }],
  ['spreadsheet', { extension: 'xlsx', mediaType: `${OFFICE}spreadsheetml.sheet` }],
  ['presentation', { extension: 'pptx', mediaType: `${OFFICE}presentationml.presentation` }],
  ['drawing', { extension: 'pdf', mediaType: 'application/pdf' }],
]);

const locator = z.object({ resourceKey: z.string().optional(), exportAs: z.string().optional() });

export function toItem(file: DriveFile, path: string, access: Access | undefined): Item {
  const { resourceKey } = file;
  const item = {
    key: file.id,
    // `version` also rises on invisible changes, but a client can set `modifiedTime` to anything.
    fingerprint: file.md5Checksum ?? fingerprintOf(file.version, file.modifiedTime),
    title: file.name,
    url: file.webViewLink,
    updatedAt: file.modifiedTime,
    metadata: { path },
    access,
  };
  if (!file.mimeType.startsWith(NATIVE)) {
    return { ...item, path, mediaType: file.mimeType, size: file.size, locator: { resourceKey } };
  }
  const kind = file.mimeType.slice(NATIVE.length);
  const format = EXPORTS.get(kind);
  if (!format) {
    const message = `Google Drive cannot export a file of the kind "${kind}" as text.`;
    return { ...item, path, error: { code: 'unsupported', message } };
  }
  return {
    ...item,
    path: `${path}.${format.extension}`,
    mediaType: format.mediaType,
    locator: { resourceKey, exportAs: format.mediaType },
  };
}

async function exportLarge(api: DriveApi, ref: FileRef, mediaType: string, tooLarge: Error) {
  const answer = await api.exportByLink(ref, mediaType);
  if (!answer) throw tooLarge;
  if (!answer.headers['content-type']?.startsWith('text/html')) return answer;
  await answer.body[Symbol.asyncIterator]().return?.();
  throw new ConnectorError('permission', "The file's export link leads to a sign-in page.");
}

export async function contentOf(api: DriveApi, item: Item): Promise<Content> {
  const { resourceKey, exportAs } = locator.parse(item.locator ?? {});
  const ref = { id: item.key, resourceKey };
  if (!exportAs) return { body: (await api.download(ref)).body };

  const { body } = await api.export(ref, exportAs).catch((error: unknown) => {
    if (error instanceof ContentError) return exportLarge(api, ref, exportAs, error);
    throw error;
  });
  return { body, mediaType: exportAs };
}
