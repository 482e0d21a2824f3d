import { z } from 'zod';
import { htmlToMarkdown } from '../../sdk/text/html-to-markdown.js';
import type { Item } from '../../sdk/contract/connector.js';
import { fingerprintOf } from '../../base/fingerprint.js';
import { renderDiscussion } from '../../sdk/records/discussion.js';
import type { AsanaApi } from './api.js';
import { offload } from '../../sdk/text/offload.js';
import { mapInSeries } from '../../base/map-in-series.js';

const withName = z.object({ name: z.string().nullish() });
const withGid = z.object({ gid: z.string() });

export const SLIM_FIELDS = { opt_fields: 'num_subtasks' };
export const slimTask = withGid.extend({ num_subtasks: z.number().default(0) });

export const TASK_FIELDS = {
  opt_fields: [
    'name,html_notes,completed,modified_at,permalink_url,due_on,num_subtasks',
    'assignee.name,parent.name,projects.name,tags.name,memberships.section.name',
    'custom_fields.name,custom_fields.display_value',
  ].join(','),
};
export const taskSchema = slimTask.extend({
  name: z.string(),
  html_notes: z.string().nullish(),
  completed: z.boolean(),
  modified_at: z.string(),
  permalink_url: z.string(),
  due_on: z.string().nullish(),
  assignee: withName.nullish(),
  parent: withName.extend(withGid.shape).nullish(),
  projects: z.array(withName.extend(withGid.shape)).default([]),
  tags: z.array(withName).default([]),
  memberships: z.array(z.object({ section: withName.nullish() })).default([]),
  custom_fields: z
    .array(z.object({ name: z.string(), display_value: z.string().nullish() }))
    .default([]),
});
export type Task = z.infer<typeof taskSchema>;

const storySchema = z.object({
  type: z.string(),
  created_at: z.string(),
  created_by: withName.nullish(),
  html_text: z.string().nullish(),
});

export const taskKey = ({ gid }: { gid: string }) => `tasks/${gid}`;

const namesOf = (all: (z.infer<typeof withName> | null | undefined)[]) =>
  all.flatMap((one) => one?.name ?? []).sort();

/** Nothing on a task shows that a comment was edited, so `comments` stands for their state. */
export function taskItem(task: Task, comments: unknown): Item {
  return {
    key: taskKey(task),
    fingerprint: fingerprintOf(task, comments),
    title: task.name.trim() || `Task ${task.gid}`,
    url: task.permalink_url,
    mediaType: 'text/markdown',
    updatedAt: task.modified_at,
    metadata: { kind: 'task', completed: task.completed, projects: namesOf(task.projects) },
    locator: { task },
  };
}

/** Asana's rich text has no paragraphs: its line ends count. */
export function toMarkdown(richText: string | null | undefined): string {
  const html = (richText ?? '').replace(/<pre>.*?<\/pre>|\n/gs, (found) =>
    found === '\n' ? '<br>' : found,
  );
  return htmlToMarkdown(html);
}

const convertRichText = offload(import.meta.url, toMarkdown);

export async function taskText(api: AsanaApi, task: Task): Promise<string> {
  const query = { opt_fields: 'type,created_at,created_by.name,html_text' };
  const stories = await api.all(`tasks/${task.gid}/stories`, query, storySchema);
  const custom = task.custom_fields.map(
    ({ name, display_value }) => [name, display_value] as const,
  );
  const builtIn = {
    Completed: task.completed ? 'Yes' : 'No',
    Assignee: task.assignee?.name,
    Due: task.due_on,
    'Subtask of': task.parent?.name,
    Projects: namesOf(task.projects),
    Sections: namesOf(task.memberships.map(({ section }) => section)),
    Tags: namesOf(task.tags),
  };
  return renderDiscussion({
    title: task.name,
    fields: { ...builtIn, ...Object.fromEntries(custom.filter(([, value]) => value)) },
    body: await convertRichText(task.html_notes),
    comments: await mapInSeries(
      stories.filter(({ type }) => type === 'comment'),
      async (story) => ({
        author: story.created_by?.name,
        at: story.created_at,
        body: await convertRichText(story.html_text),
      }),
    ),
  });
}
