import { notion } from '../../../src/connectors/notion/index.js';
import { FakeService, slice } from '../../support/fake-service.js';
import { checkedAgainstSpec } from '../../support/spec-check.js';

const fault = (status: number, code: string, message: string) => ({
  status,
  json: { object: 'error', status, code, message },
});
const NOT_FOUND = fault(
  404,
  'object_not_found',
  'Make sure that it is shared with your integration.',
);

export const spans = (text: string, more = {}) => [
  { type: 'text', plain_text: text, href: null, ...more },
];
export const block = (type: string, held, children = []) => ({
  type,
  held: typeof held === 'string' ? { rich_text: spans(held) } : held,
  children,
});
export const under = ({ id }) => ({ type: 'page_id', page_id: id });

export class FakeNotion extends FakeService {
  readonly connector = notion;
  pages = [];
  databases = [];
  /** The most results of one search, and of one query. */
  searchLimit = Infinity;
  queryLimit = Infinity;
  private readonly blocks = new Map();
  private ids = 0;
  readonly home = this.addPage('Home', { parent: { type: 'workspace', workspace: true } });

  get config() {
    return { auth: { type: 'bearer', token: 'right-token' }, apiUrl: this.url, pageSize: 3 };
  }

  get wrongCredential() {
    return { ...this.config, auth: { type: 'bearer', token: 'expired-token' } };
  }

  /** Notion rounds its times down to the minute. */
  get minute() {
    return new Date(this.now - (this.now % 60_000)).toISOString();
  }

  addPage(title: string, more = {}) {
    const times = { created: this.minute, edited: this.minute };
    const page = { id: this.newId(), title, parent: this.home && under(this.home), ...times };
    this.pages.push({ ...page, children: [], comments: [], ...more });
    this.pass(20);
    return this.pages.at(-1);
  }

  /** Also gives the parent that its rows have. */
  addDatabase(parent = under(this.home)) {
    const [id, source] = [this.newId(), this.newId()];
    const rows = { type: 'data_source_id', data_source_id: source, database_id: id };
    this.databases.push({ id, source, parent, rows });
    return this.databases.at(-1);
  }

  addBlock(page) {
    const id = this.newId();
    this.blocks.set(id, { id, parent: under(page) });
    return { type: 'block_id', block_id: id };
  }

  put(name: string, text: string) {
    const page = this.pages.find(({ title }) => title === name) ?? this.addPage(name);
    Object.assign(page, { children: [block('paragraph', text)], edited: this.minute });
    this.pass(3);
  }

  remove(name: string) {
    this.pages = this.pages.filter(({ title }) => title !== name);
  }

  protected checked(handler) {
    return checkedAgainstSpec('NOTION_OPENAPI', handler, {
      // Newer than the document. The types of @notionhq/client 5.26 have it.
      tolerate: [/answer\.request_status is not in/],
    });
  }

  protected answer({ path, headers, query, json }) {
    if (headers.authorization !== 'Bearer right-token')
      return fault(401, 'unauthorized', 'API token is invalid.');
    if (headers['notion-version'] !== '2026-03-11')
      return fault(400, 'missing_version', 'No version.');
    const [, , resource, id, action] = path.split('/');
    if (resource === 'users') return { json: { object: 'user', type: 'bot' } };
    if (resource === 'search') return this.search(json);
    if (resource === 'data_sources' && !action) {
      const found = this.databases.find(({ source }) => source === id);
      if (!found || found.isUnshared) return NOT_FOUND;
      const [title, description] = [found.title, found.about].map((it) => (it ? spans(it) : []));
      return { json: { id, title, description } };
    }
    if (resource === 'data_sources') {
      const from = json.filter?.created_time.on_or_after ?? '';
      const rows = this.pages.filter(
        ({ parent, created }) => parent.data_source_id === id && created >= from,
      );
      return this.listed(json, rows.map(pageOf), this.queryLimit);
    }
    const wanted = id ?? query.block_id;
    const found =
      [...this.pages, ...this.databases].find((one) => one.id === wanted) ??
      this.blocks.get(wanted);
    if (!found || found.isUnshared) return NOT_FOUND;
    if (resource === 'comments') return this.listed(query, found.comments);
    if (!action && resource === 'pages') return { json: pageOf(found) };
    if (!action) return { json: { id, parent: found.parent } };
    return this.listed(
      query,
      found.children.map((child) => this.blockOf(child)),
    );
  }

  private newId() {
    return `abcdef00-0000-4000-8000-${String(++this.ids).padStart(12, '0')}`;
  }

  private search(body) {
    if (body.filter.value === 'data_source') {
      const sources = this.databases.map(({ id, source }) => ({
        object: 'data_source',
        id: source,
        title: spans('Tasks'),
        parent: { type: 'database_id', database_id: id },
      }));
      return this.listed(body, sources);
    }
    const pages = this.pages.filter(({ isUnindexed }) => !isUnindexed);
    pages.sort((a, b) => a.edited.localeCompare(b.edited));
    if (body.sort.direction === 'descending') pages.reverse();
    return this.listed(body, pages.map(pageOf), this.searchLimit);
  }

  private listed({ start_cursor, page_size }, all, limit = Infinity) {
    if (start_cursor && this.isBroken)
      return fault(500, 'internal_server_error', 'Unexpected error.');
    const { entries, next = null } = slice(all.slice(0, limit), start_cursor, page_size);
    const request_status = !next && all.length > limit ? { type: 'incomplete' } : undefined;
    return {
      json: {
        object: 'list',
        results: entries,
        next_cursor: next,
        has_more: !!next,
        request_status,
      },
    };
  }

  private blockOf(child) {
    child.id ??= this.newId();
    this.blocks.set(child.id, child);
    const { id, type, held, children } = child;
    return { object: 'block', id, type, [type]: held, has_children: children.length > 0 };
  }
}

function pageOf({ id, title, parent, created, edited, properties, inTrash = false }) {
  return {
    object: 'page',
    id,
    url: `https://www.notion.so/${id.replaceAll('-', '')}`,
    parent,
    created_time: created,
    last_edited_time: edited,
    in_trash: inTrash,
    properties: { Name: { id: 'title', type: 'title', title: spans(title) }, ...properties },
  };
}
