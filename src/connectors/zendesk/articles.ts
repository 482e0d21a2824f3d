import { z } from 'zod';
import { convertHtml } from '../../sdk/text/html-to-markdown.js';
import type { Item, Json, Page } from '../../sdk/contract/connector.js';
import { cursorAtAnswer, isBefore, sinceOf } from '../../sdk/paging/time-cursor.js';
import { renderDiscussion } from '../../sdk/records/discussion.js';
import { inlineItem } from '../../sdk/records/inline-item.js';
import { storedToken } from '../../sdk/contract/stored-state.js';
import { idSchema, paged, type ZendeskApi } from './api.js';
import { isSkipped, type ZendeskConfig } from './config.js';
import { mapInSeries } from '../../base/map-in-series.js';

const articleSchema = z.object({
  id: idSchema,
  title: z.string(),
  body: z.string().nullish(),
  html_url: z.string(),
  draft: z.boolean(),
  label_names: z.array(z.string()).default([]),
  updated_at: z.string(),
});
const articlesPage = paged.extend({ articles: z.array(articleSchema) });
type Article = z.infer<typeof articleSchema>;

export async function enabledLocales(api: ZendeskApi): Promise<string[]> {
  const schema = z.object({ locales: z.array(z.string()) });
  return (await api.http.json({ url: 'help_center/locales' }, schema)).locales;
}

/** The help center in one language. */
export class Articles {
  readonly id: string;
  readonly label: string;

  constructor(
    private readonly api: ZendeskApi,
    private readonly config: ZendeskConfig,
    readonly locale: string,
  ) {
    this.id = `articles/${locale}`;
    this.label = `the help center in ${locale}`;
  }

  async *load(checkpoint?: Json): AsyncIterable<Page> {
    const order = { sort_by: 'created_at', sort_order: 'asc' };
    let cursor: string | undefined;
    for await (const { body, response, next } of this.pages(order, storedToken(checkpoint))) {
      cursor ??= cursorAtAnswer(response);
      const read = await mapInSeries(body.articles, (article) => this.toItem(article));
      const items = read.filter((item) => item !== undefined);
      yield { items, cursor, checkpoint: next };
    }
  }

  async *poll(stored: Json): AsyncIterable<Page> {
    const since = sinceOf(stored);
    let cursor: string | undefined;
    for await (const { body, response } of this.pages({
      sort_by: 'updated_at',
      sort_order: 'desc',
    })) {
      cursor ??= cursorAtAnswer(response);
      const recent = body.articles.filter((article) => !isBefore(article.updated_at, since));
      const read = await mapInSeries(
        recent,
        async (article) => (await this.toItem(article)) ?? this.keyOf(article),
      );
      const items = read.filter((one) => typeof one !== 'string');
      yield { items, removed: { keys: read.filter((one) => typeof one === 'string') }, cursor };
      if (recent.length < body.articles.length) return;
    }
  }

  private pages(order: Record<string, string>, from?: string) {
    const url = `help_center/${encodeURIComponent(this.locale)}/articles`;
    return this.api.pages(url, order, articlesPage, from);
  }

  private keyOf(article: Article): string {
    return `${this.id}/${article.id}`;
  }

  /** Undefined for an article that is absent. */
  private async toItem(article: Article): Promise<Item | undefined> {
    const { title, html_url: url, label_names: labels } = article;
    if (article.draft || isSkipped(labels, this.config)) return undefined;
    const described = {
      key: this.keyOf(article),
      title,
      url,
      updatedAt: article.updated_at,
      metadata: { kind: 'article', locale: this.locale, labels: labels.toSorted() },
    };
    const item = await inlineItem(described, async () =>
      renderDiscussion({ title, body: await convertHtml(article.body ?? '', { baseUrl: url }) }),
    );
    const isEmpty = item.text === renderDiscussion({ title });
    return isEmpty ? undefined : item;
  }
}
