import { z } from 'zod';
import { convertHtml } from '../../sdk/text/html-to-markdown.js';
import { gather } from '../../sdk/paging/paging.js';
import { renderDiscussion, type Comment } from '../../sdk/records/discussion.js';
import { adfToHtml } from './adf.js';
import { byOffset, type JiraApi } from './api.js';
import { mapInSeries } from '../../base/map-in-series.js';

const LABELS = {
  issuetype: 'Type',
  status: 'Status',
  resolution: 'Resolution',
  priority: 'Priority',
  reporter: 'Reporter',
  assignee: 'Assignee',
  labels: 'Labels',
  components: 'Components',
  fixVersions: 'Fix versions',
  parent: 'Parent',
  duedate: 'Due',
};

const record = z.record(z.string(), z.unknown());
const adfDocument = z.object({ type: z.literal('doc') });

const comment = z.object({
  author: z.object({ displayName: z.string().optional() }).nullish(),
  created: z.string(),
  body: z.unknown(),
  renderedBody: z.string().nullish(),
  visibility: z.object({}).nullish(),
  jsdPublic: z.boolean().optional(),
  properties: z.array(z.object({ key: z.string(), value: z.unknown() })).optional(),
});
const comments = z.object({ startAt: z.number(), total: z.number(), comments: z.array(comment) });

const issue = z.object({
  key: z.string(),
  fields: z.looseObject({ summary: z.string(), comment: comments.optional() }),
  renderedFields: record.nullish(),
  names: z.record(z.string(), z.string()).nullish(),
});

/** Cloud sends rich text as ADF. Data Center sends wiki markup, and HTML when asked. */
async function toMarkdown(api: JiraApi, value: unknown, rendered: unknown): Promise<string> {
  const html = adfDocument.safeParse(value).success ? adfToHtml(value) : rendered;
  if (typeof html === 'string') return convertHtml(html, { baseUrl: `${api.url}/` });
  return typeof value === 'string' ? value : '';
}

/** Users, options, versions and issues each keep their name in another field. */
function displayValues(value: unknown): string[] {
  if (Array.isArray(value)) return value.flatMap(displayValues);
  if (typeof value === 'string' || typeof value === 'number') return [String(value)];
  const fields = record.safeParse(value).data;
  return fields
    ? displayValues(fields.displayName ?? fields.name ?? fields.value ?? fields.key)
    : [];
}

/** Data Center marks a service desk's internal comment by a property alone. */
function isRestricted({ visibility, jsdPublic, properties = [] }: z.infer<typeof comment>) {
  const marked = properties.find(({ key }) => key === 'sd.public.comment');
  const isInternal = String(record.safeParse(marked?.value).data?.internal) === 'true';
  return Boolean(visibility) || jsdPublic === false || isInternal;
}

/** The issue itself holds only some comments, and on Data Center none as HTML. */
async function commentsOn(api: JiraApi, id: string, held?: z.infer<typeof comments>) {
  if (held?.total === 0 || (api.isCloud && held && held.comments.length >= held.total)) {
    return held.comments;
  }
  const expand = api.isCloud ? undefined : 'renderedBody,properties';
  const pages = api.pages({
    request: { url: `${api.root}/issue/${id}/comment`, query: { expand } },
    schema: comments,
    nextOf: (page) => byOffset(page, page.comments.length),
  });
  return gather(pages, ({ body }) => body.comments);
}

export async function issueDocument(api: JiraApi, id: string): Promise<string> {
  const { customFields, restrictedComments } = api.config;
  const { key, fields, renderedFields, names } = await api.get(`${api.root}/issue/${id}`, issue, {
    fields: ['summary', 'description', 'comment', ...Object.keys(LABELS), ...customFields].join(),
    expand: api.isCloud ? 'names' : 'names,renderedFields',
  });

  const head: Record<string, string[]> = { Link: [`${api.url}/browse/${key}`] };
  for (const [field, label] of Object.entries(LABELS)) head[label] = displayValues(fields[field]);
  const sections = [await toMarkdown(api, fields.description, renderedFields?.description)];
  for (const field of customFields) {
    const label = names?.[field] ?? field;
    const value = fields[field];
    const isLong =
      adfDocument.safeParse(value).success || String(displayValues(value)).includes('\n');
    if (isLong) sections.push(`## ${label}`, await toMarkdown(api, value, renderedFields?.[field]));
    else head[label] = displayValues(value);
  }

  const all = await commentsOn(api, id, fields.comment);
  const shown = all.filter((said) => restrictedComments || !isRestricted(said));
  return renderDiscussion({
    title: `${key}: ${fields.summary}`,
    fields: head,
    body: sections.filter(Boolean).join('\n\n'),
    comments: await mapInSeries(shown, async (said): Promise<Comment> => ({
      author: said.author?.displayName,
      at: said.created,
      note: isRestricted(said) ? 'restricted' : undefined,
      body: await toMarkdown(api, said.body, said.renderedBody),
    })),
  });
}
