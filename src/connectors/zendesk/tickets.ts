import { z } from 'zod';
import type { Item, Json, Page } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { cursorAtAnswer, isBefore, sinceOf } from '../../sdk/paging/time-cursor.js';
import { fingerprintOf } from '../../base/fingerprint.js';
import { pageGuard } from '../../sdk/paging/paging.js';
import { readState, storedToken } from '../../sdk/contract/stored-state.js';
import { idSchema, paged, type ZendeskApi } from './api.js';
import { isSkipped, originOf, type ZendeskConfig } from './config.js';

const ticketSchema = z.object({
  id: idSchema,
  subject: z.string().nullish(),
  status: z.string(),
  type: z.string().nullish(),
  priority: z.string().nullish(),
  tags: z.array(z.string()).default([]),
  updated_at: z.string(),
  generated_timestamp: z.number().optional(),
});
const exportPage = z.object({
  tickets: z.array(ticketSchema),
  after_cursor: z.string().nullish(),
  end_of_stream: z.boolean(),
});
const ticketsPage = paged.extend({ tickets: z.array(ticketSchema) });
const cursorSchema = z.object({ after: z.string().optional() });
type Ticket = z.infer<typeof ticketSchema>;

const keyOf = (ticket: Ticket) => `tickets/${ticket.id}`;

/** Read through the incremental export: the plain list leaves out archived tickets. */
export class Tickets {
  readonly id = 'tickets';
  readonly label = 'the ticket export, which needs an admin';
  readonly pollsExactly = true;

  constructor(
    private readonly api: ZendeskApi,
    private readonly config: ZendeskConfig,
  ) {}

  async *load(checkpoint?: Json): AsyncIterable<Page> {
    yield* this.exported(storedToken(checkpoint));
    yield* this.justUpdated();
  }

  poll(cursor: Json): AsyncIterable<Page> {
    return this.exported(readState(cursorSchema, cursor).after);
  }

  async test(): Promise<void> {
    await this.pageAfter(undefined, 1);
  }

  private pageAfter(cursor: string | undefined, size = this.config.pageSize) {
    const query = { ...(cursor ? { cursor } : { start_time: 0 }), per_page: size };
    return this.api.http.json({ url: 'incremental/tickets/cursor', query }, exportPage);
  }

  private async *exported(from?: string): AsyncIterable<Page> {
    const guard = pageGuard('Zendesk');
    for (let after = from; ;) {
      const { tickets, after_cursor, end_of_stream } = await this.pageAfter(after);
      if (!end_of_stream && !guard(after_cursor)) {
        throw new ConnectorError('remote', "Zendesk's ticket export broke off without a cursor.");
      }
      // An empty answer has no cursor.
      after = after_cursor ?? after;
      yield {
        ...this.pageOf(tickets),
        cursor: { after },
        checkpoint: end_of_stream ? undefined : after,
      };
      if (end_of_stream) return;
    }
  }

  /** The export omits a ticket for a minute after each update, which would pass for a deletion. */
  private async *justUpdated(): AsyncIterable<Page> {
    let since: Date | undefined;
    for await (const { body, response } of this.api.pages(
      'tickets',
      { sort: '-updated_at' },
      ticketsPage,
    )) {
      since ??= sinceOf(cursorAtAnswer(response));
      const recent = body.tickets.filter((ticket) => !isBefore(ticket.updated_at, since));
      yield this.pageOf(recent);
      if (recent.length < body.tickets.length) return;
    }
  }

  private pageOf(tickets: Ticket[]): Page {
    const isAbsent = ({ status, tags }: Ticket) =>
      status === 'deleted' || isSkipped(tags, this.config);
    return {
      items: tickets.filter((ticket) => !isAbsent(ticket)).map((ticket) => this.toItem(ticket)),
      removed: { keys: tickets.filter(isAbsent).map(keyOf) },
    };
  }

  private toItem(ticket: Ticket): Item {
    const { id, status, type, priority } = ticket;
    const tags = ticket.tags.toSorted();
    return {
      key: keyOf(ticket),
      fingerprint: fingerprintOf(ticket, this.config.internalNotes),
      title: ticket.subject?.trim() || `Ticket ${id}`,
      url: `${originOf(this.config)}/agent/tickets/${id}`,
      mediaType: 'text/markdown',
      updatedAt: ticket.updated_at,
      metadata: { kind: 'ticket', status, tags },
      locator: { id, status, type, priority, tags },
    };
  }
}
