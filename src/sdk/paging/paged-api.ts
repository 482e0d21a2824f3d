import { z } from 'zod';
import { HttpError } from '../network/http-error.js';
import type { HttpClient, HttpOptions, HttpRequest, HttpResponse } from '../network/http.js';
import { parseLinkHeader } from '../network/link-header.js';
import type { ConnectorContext } from '../contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { requestJson } from '../network/responses.js';
import { cursorAt, cursorAtAnswer } from './time-cursor.js';
import { pagesByToken } from './paging.js';

/** The parameters that turn a listing's first request into that for a later page. */
export const pageTurn = z.record(z.string(), z.union([z.string(), z.array(z.string())]));
export type PageTurn = z.infer<typeof pageTurn>;

export interface Listing<Body> {
  request: HttpRequest;
  schema: z.ZodType<Body>;
  nextOf: (body: NoInfer<Body>, response: HttpResponse) => PageTurn | undefined;
}

/**
 * Only a link's query is used. Behind a proxy its host can be another, where the request would go
 * without credentials and could pass for a listing of less.
 */
export function turnOfLink(link: string | null | undefined): PageTurn | undefined {
  if (!link) return undefined;
  const query = new URLSearchParams(link.slice(link.indexOf('?') + 1));
  return Object.fromEntries([...query.keys()].map((name) => [name, query.getAll(name)]));
}

export function byLinkHeader(_body: unknown, response: HttpResponse): PageTurn | undefined {
  return turnOfLink(parseLinkHeader(response.headers.link).next);
}

function turned(request: HttpRequest, turn: PageTurn | undefined): HttpRequest {
  if (request.json) return { ...request, json: { ...request.json, ...turn } };
  return { ...request, query: { ...request.query, ...turn } };
}

function asExpired(error: unknown): never {
  if (!(error instanceof HttpError) || error.status !== 400) throw error;
  throw new ConnectorError('cursor_expired', 'The page token has expired.', { cause: error });
}

/** A JSON API that pages its listings, and the time on its clock. */
export class PagedApi {
  readonly http: HttpClient;
  readonly service: string;
  /** When the latest answer was given, as a time cursor. */
  now = cursorAt();

  constructor(context: ConnectorContext, options: HttpOptions & { service: string }) {
    this.service = options.service;
    this.http = context.network.http({
      ...options,
      observe: ({ response }) => {
        if (response?.headers.date) this.now = cursorAtAnswer(response);
      },
    });
  }

  get<Body>(url: string, schema: z.ZodType<Body>, query?: HttpRequest['query']): Promise<Body> {
    return this.http.json({ url, query }, schema);
  }

  /** From the first page, or from the one that `resume` turns to. */
  pages<Body>(
    { request, schema, nextOf }: Listing<Body>,
    resume?: PageTurn,
  ): AsyncGenerator<{ body: Body; next?: PageTurn }> {
    return pagesByToken(this.service, resume, async (turn) => {
      const { body, response } = await requestJson(this.http, turned(request, turn), schema).catch(
        resume && turn === resume ? asExpired : undefined,
      );
      return { body, next: nextOf(body, response) };
    });
  }
}
