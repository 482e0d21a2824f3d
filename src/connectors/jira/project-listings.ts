import { z } from 'zod';
import type { Item, Json, Page } from '../../sdk/contract/connector.js';
import type { OpenPart } from '../../sdk/parts/by-name.js';
import { sinceOf } from '../../sdk/paging/time-cursor.js';
import { fingerprintOf } from '../../base/fingerprint.js';
import { pageTurn, type PageTurn } from '../../sdk/paging/paged-api.js';
import { readState } from '../../sdk/contract/stored-state.js';
import type { JiraApi } from './api.js';
import { jqlFor, jqlTime } from './jql.js';

/** A search for little else than ids may ask for this many times more. */
const SLIM_FACTOR = 10;

const time = z.string().transform((stamp) => new Date(stamp).toISOString());
const named = z.object({ name: z.string() }).nullish();
const id = z.coerce.string();

const attachment = z.object({
  id,
  filename: z.string(),
  size: z.number().optional(),
  mimeType: z.string().optional(),
  created: time,
});

const listedIssue = z.object({
  id,
  key: z.string(),
  fields: z.object({
    summary: z.string(),
    updated: time,
    status: named,
    issuetype: named,
    attachment: z.array(attachment).nullish(),
  }),
});

const slimIssue = z.object({
  id,
  fields: z.object({ attachment: z.array(z.object({ id })).nullish() }).nullish(),
});

// By id, since an issue's key changes when it moves to another project.
const issueKey = (issue: { id: string }) => `issues/${issue.id}`;
const attachmentKey = (issue: { id: string }, file: { id: string }) =>
  `${issueKey(issue)}/attachments/${file.id}`;

export class ProjectListings implements OpenPart {
  constructor(
    private readonly api: JiraApi,
    private readonly project: string,
    private readonly timeZone: string | undefined,
  ) {}

  async *load(checkpoint?: Json): AsyncIterable<Page> {
    const cursor = this.api.now;
    const resume = readState(pageTurn.optional(), checkpoint);
    for await (const { body, next } of this.search(undefined, resume)) {
      yield {
        items: body.issues.flatMap((issue) => this.toItems(issue)),
        checkpoint: next,
        cursor,
      };
    }
  }

  async *poll(stored: Json): AsyncIterable<Page> {
    const cursor = this.api.now;
    for await (const { body } of this.search(jqlTime(sinceOf(stored), this.timeZone))) {
      const items = body.issues.flatMap((issue) => this.toItems(issue));
      yield { items, removed: { under: body.issues.map((issue) => `${issueKey(issue)}/`) } };
    }
    yield { items: [], cursor };
  }

  async *snapshot(): AsyncIterable<string[]> {
    const { jql, attachments, pageSize } = this.api.config;
    const pages = this.api.search(slimIssue, {
      jql: jqlFor(this.project, jql),
      fields: attachments ? 'attachment' : 'id',
      maxResults: pageSize * SLIM_FACTOR,
    });
    for await (const { body } of pages) {
      yield body.issues.flatMap((issue) => [
        issueKey(issue),
        ...(issue.fields?.attachment ?? []).map((file) => attachmentKey(issue, file)),
      ]);
    }
  }

  private search(updatedSince?: string, resume?: PageTurn) {
    const { jql, attachments, pageSize } = this.api.config;
    const query = {
      jql: jqlFor(this.project, jql, updatedSince),
      fields: `summary,updated,status,issuetype${attachments ? ',attachment' : ''}`,
      maxResults: pageSize,
    };
    return this.api.search(listedIssue, query, resume);
  }

  private toItems(issue: z.infer<typeof listedIssue>): Item[] {
    const { api, project } = this;
    const { key, fields } = issue;
    const url = `${api.url}/browse/${key}`;
    const { customFields, restrictedComments } = api.config;
    const files = (fields.attachment ?? []).map((file): Item => {
      const onSite = `secure/attachment/${file.id}/${encodeURIComponent(file.filename)}`;
      return {
        key: attachmentKey(issue, file),
        // An attachment never changes: a new upload gets a new id.
        fingerprint: fingerprintOf(file.id, file.size),
        path: `${project}/${key}/${file.filename}`,
        title: file.filename,
        url: `${api.url}/${onSite}`,
        mediaType: file.mimeType,
        size: file.size,
        updatedAt: file.created,
        metadata: { project, issue: key },
        locator: { download: api.isCloud ? `${api.root}/attachment/content/${file.id}` : onSite },
      };
    });
    const document: Item = {
      key: issueKey(issue),
      fingerprint: fingerprintOf(key, fields.updated, customFields, restrictedComments),
      path: `${project}/${key}`,
      title: `${key}: ${fields.summary}`,
      url,
      mediaType: 'text/markdown',
      updatedAt: fields.updated,
      metadata: { project, issue: key, type: fields.issuetype?.name, status: fields.status?.name },
      locator: { id: issue.id },
    };
    return [document, ...files];
  }
}
