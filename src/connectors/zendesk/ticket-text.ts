import { z } from 'zod';
import { convertHtml } from '../../sdk/text/html-to-markdown.js';
import { escapeMarkdown } from '../../sdk/text/markdown.js';
import type { Item } from '../../sdk/contract/connector.js';
import { renderDiscussion, type Comment } from '../../sdk/records/discussion.js';
import { idSchema, paged, type ZendeskApi } from './api.js';
import type { ZendeskConfig } from './config.js';

const locatorSchema = z.object({
  id: z.string(),
  status: z.string(),
  type: z.string().nullish(),
  priority: z.string().nullish(),
  tags: z.array(z.string()),
});
const commentSchema = z.object({
  author_id: idSchema.nullish(),
  created_at: z.string(),
  html_body: z.string(),
  public: z.boolean(),
  attachments: z.array(z.object({ file_name: z.string() })).default([]),
});
const commentsPage = paged.extend({
  comments: z.array(commentSchema),
  users: z.array(z.object({ id: idSchema, name: z.string() })).default([]),
});

async function bodyOf(
  { html_body, attachments }: z.infer<typeof commentSchema>,
  baseUrl?: string,
): Promise<string> {
  const files = attachments.map(({ file_name }) => `Attached: ${escapeMarkdown(file_name)}`);
  return [(await convertHtml(html_body, { baseUrl })).trim(), ...files].join('\n\n');
}

/** A ticket's description is its first comment. */
export async function ticketText(
  api: ZendeskApi,
  config: ZendeskConfig,
  item: Item,
): Promise<string> {
  const { id, status, type, priority, tags } = locatorSchema.parse(item.locator);
  const comments: Comment[] = [];
  for await (const { body } of api.pages(
    `tickets/${id}/comments`,
    { include: 'users' },
    commentsPage,
  )) {
    for (const comment of body.comments.filter((one) => one.public || config.internalNotes)) {
      comments.push({
        author: body.users.find((user) => user.id === comment.author_id)?.name,
        at: comment.created_at,
        note: comment.public ? undefined : 'internal note',
        body: await bodyOf(comment, item.url),
      });
    }
  }
  const fields = { Ticket: id, Status: status, Type: type, Priority: priority, Tags: tags };
  return renderDiscussion({ title: item.title ?? '', fields, comments });
}
