import { z } from 'zod';
import type { Item } from '../../sdk/contract/connector.js';
import { reloadPeriod } from '../../sdk/parts/reloads.js';
import { fingerprintOf } from '../../base/fingerprint.js';
import { pageGuard } from '../../sdk/paging/paging.js';
import { renderDiscussion } from '../../sdk/records/discussion.js';
import type { MoodleApi } from './api.js';
import type { MoodleConfig } from './config.js';
import type { Module } from './courses.js';
import { toMarkdown, plainName, timeOf } from './text.js';
import { mapInSeries } from '../../base/map-in-series.js';

const OLDEST_FIRST = 4;

const discussionSchema = z.object({
  discussion: z.number(),
  name: plainName,
  /** Of the first post. */
  modified: z.number(),
  /** Of the newest post. */
  timemodified: z.number(),
  numreplies: z.number(),
});
const discussionsPage = z.object({
  discussions: z.array(discussionSchema),
  warnings: z.array(z.unknown()).default([]),
});
const postSchema = z.object({
  message: z.string().nullish(),
  author: z.object({ fullname: z.string().nullish() }),
  timecreated: z.number().nullish(),
  isdeleted: z.boolean().default(false),
  isprivatereply: z.boolean().default(false),
});

function toItem(
  api: MoodleApi,
  { described }: Module,
  listed: z.infer<typeof discussionSchema>,
  reloadDays: number,
): Item {
  const { discussion, name, modified, timemodified, numreplies } = listed;
  // Nothing in the listing shows that a reply was edited.
  const period = numreplies > 0 ? reloadPeriod(reloadDays) : undefined;
  return {
    key: `${described.key}/${discussion}`,
    fingerprint: fingerprintOf(listed, described.title, period),
    title: name,
    url: `${api.site}/mod/forum/discuss.php?d=${discussion}`,
    mediaType: 'text/markdown',
    updatedAt: timeOf(Math.max(modified, timemodified)),
    metadata: { ...described.metadata, forum: described.title },
    locator: { discussion, forum: described.title },
  };
}

export async function* discussionItems(
  api: MoodleApi,
  forum: Module,
  { pageSize: perpage, reloadDays }: MoodleConfig,
): AsyncIterable<Item[]> {
  const guard = pageGuard('Moodle');
  for (let page = 0; ; page++) {
    const parameters = { forumid: forum.instance ?? 0, sortorder: OLDEST_FIRST, page, perpage };
    const { discussions, warnings } = await api.call(
      'mod_forum_get_forum_discussions',
      parameters,
      discussionsPage,
    );
    yield discussions.map((listed) => toItem(api, forum, listed, reloadDays));
    // A discussion that the user may not see takes its place on the page, as a warning.
    if (discussions.length + warnings.length < perpage) return;
    guard([discussions, warnings]);
  }
}

export async function discussionText(
  api: MoodleApi,
  item: Item,
  discussionid: number,
  forum: string,
) {
  const parameters = { discussionid, sortby: 'created', sortdirection: 'ASC' };
  const schema = z.object({ posts: z.array(postSchema) });
  const { posts } = await api.call('mod_forum_get_discussion_posts', parameters, schema);
  const shown = posts.filter((post) => !post.isdeleted && !post.isprivatereply && post.timecreated);
  const comments = await mapInSeries(shown, async (post) => ({
    author: post.author.fullname,
    at: timeOf(post.timecreated),
    body: await toMarkdown(api, post.message, item.url),
  }));
  return renderDiscussion({ title: item.title ?? '', fields: { Forum: forum }, comments });
}
