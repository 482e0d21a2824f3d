import { z } from 'zod';
import type { Access, Item } from '../../sdk/contract/connector.js';
import { fingerprintOf } from '../../base/fingerprint.js';
import { contentId, type ConfluenceApi, type Space } from './api.js';
import { restriction } from './readers.js';

export const slimContent = z.object({
  id: contentId,
  type: z.string(),
  status: z.string(),
  container: z.object({ id: contentId.optional() }).optional(),
});

export const listedContent = slimContent.extend({
  title: z.string(),
  version: z.object({ number: z.number(), when: z.string() }),
  ancestors: z.array(z.object({ id: contentId })).optional(),
  restrictions: z.object({ read: restriction }).optional().catch(undefined),
  extensions: z
    .object({ mediaType: z.string().optional(), fileSize: z.number().optional() })
    .optional(),
  _links: z.object({ webui: z.string().optional(), download: z.string().optional() }).optional(),
});
export type ListedContent = z.infer<typeof listedContent>;

/** Not archived, in the trash or a draft. */
export const isCurrent = ({ status }: { status: string }) => status === 'current';

export const contentKey = (id: string) => `content/${id}`;

export const attachmentKey = ({ id, container }: z.infer<typeof slimContent>) =>
  `content/${container?.id}/attachments/${id}`;

/** The document of a page or blog post, and those of its attachments. */
export function toItems(
  api: ConfluenceApi,
  space: Space,
  page: ListedContent,
  children: ListedContent[],
  access: Access | undefined,
): Item[] {
  const path = `${space.key}/${page.title}`;
  const described = ({ title, type, version, _links }: ListedContent) => ({
    title,
    url: _links?.webui && api.url + _links.webui,
    updatedAt: new Date(version.when).toISOString(),
    metadata: { space: space.key, type },
    access,
  });

  // A comment leaves its page's version as it is.
  const comments = children.filter(({ type }) => type === 'comment');
  const versions = comments.map(({ id, version }) => `${id}.${version.number}`).sort();
  const document: Item = {
    ...described(page),
    key: contentKey(page.id),
    fingerprint: fingerprintOf(page.version.number, page.title, space.key, versions),
    path,
    mediaType: 'text/markdown',
    locator: { id: page.id },
  };

  const attachments = children.filter(({ type }) => type === 'attachment');
  const files = attachments.map((file): Item => {
    const onCloud = `rest/api/content/${page.id}/child/attachment/${file.id}/download`;
    return {
      ...described(file),
      key: attachmentKey(file),
      fingerprint: fingerprintOf(file.version.number, file.extensions?.fileSize),
      path: `${path}/${file.title}`,
      mediaType: file.extensions?.mediaType,
      size: file.extensions?.fileSize,
      locator: { download: (!api.isCloud && file._links?.download) || onCloud },
    };
  });
  return [document, ...files];
}
