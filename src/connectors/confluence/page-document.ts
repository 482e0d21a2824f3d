import { z } from 'zod';
import { ConnectorError } from '../../base/errors.js';
import { renderDiscussion, type Comment } from '../../sdk/records/discussion.js';
import type { ConfluenceApi } from './api.js';
import { isCurrent, slimContent } from './items.js';
import { convertStorage, findPeople } from './storage-markdown.js';

const EXPANSIONS = [
  'body.storage',
  'space',
  'history',
  'metadata.labels',
  'extensions.inlineProperties',
];

const fullContent = slimContent.extend({
  title: z.string(),
  body: z.object({ storage: z.object({ value: z.string() }) }),
  space: z.object({ key: z.string(), name: z.string() }),
  history: z.object({
    createdBy: z.object({ displayName: z.string().nullish() }).optional(),
    createdDate: z.string().optional(),
  }),
  metadata: z
    .object({ labels: z.object({ results: z.array(z.object({ name: z.string() })) }).optional() })
    .optional(),
  extensions: z
    .object({ inlineProperties: z.object({ originalSelection: z.string().optional() }).optional() })
    .optional(),
  _links: z.object({ webui: z.string().optional() }).optional(),
});

async function toMarkdown(api: ConfluenceApi, { body, space }: z.infer<typeof fullContent>) {
  const people = new Map<string, string>();
  for (const id of await findPeople(body.storage.value)) {
    const name = (await api.profile(id))?.displayName;
    if (name) people.set(id, name);
  }
  return convertStorage(body.storage.value, { siteUrl: api.url, spaceKey: space.key, people });
}

/** One search brings the page and its comments, replies included. */
export async function pageDocument(api: ConfluenceApi, id: string): Promise<string> {
  const withComments = api.config.comments ? ` or (type = comment and container = ${id})` : '';
  const cql = `id = ${id}${withComments} order by created asc`;
  const found = (await api.find(cql, fullContent, EXPANSIONS)).filter(isCurrent);
  const page = found.find((content) => content.id === id);
  if (!page) throw new ConnectorError('not_found', `Confluence no longer shows the page ${id}.`);

  const comments: Comment[] = [];
  for (const said of found.filter((content) => content !== page)) {
    const selection = said.extensions?.inlineProperties?.originalSelection;
    comments.push({
      author: said.history.createdBy?.displayName,
      at: said.history.createdDate,
      note: selection && `on "${selection}"`,
      body: await toMarkdown(api, said),
    });
  }
  return renderDiscussion({
    title: page.title,
    fields: {
      Link: page._links?.webui && api.url + page._links.webui,
      Space: page.space.name,
      Author: page.history.createdBy?.displayName,
      Labels: page.metadata?.labels?.results.map(({ name }) => name),
    },
    body: await toMarkdown(api, page),
    comments,
  });
}
