import { z } from 'zod';
import type {
  Choice,
  Connection,
  ConnectorContext,
  Item,
  Json,
  Page,
} from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { HEADER_NAMES } from '../../sdk/families/mail/headers.js';
import { readState } from '../../sdk/contract/stored-state.js';
import type { ImapConfig } from './config.js';
import { Downloads } from './downloads.js';
import { attachmentKeys, toItems, locator, messageKey } from './items.js';
import { findMailboxes, selectableMailboxes } from './mailboxes.js';
import { outlinesOf } from './outlines.js';
import { examine, Session, type Generation } from './session.js';
import { forgetting, mailboxState, survey, type MailboxState } from './survey.js';
import { unpackUids, without } from './uid-set.js';

const imapCursor = z.array(mailboxState);
/** The last UID listed in each mailbox. */
const imapCheckpoint = z.array(
  z.object({ mailbox: z.string(), uidValidity: z.string(), lastUid: z.number() }),
);

const DESCRIPTION = { size: true, internalDate: true, headers: HEADER_NAMES };

export class ImapConnection implements Connection {
  /** On one connection, where fetches that wait together share a command. */
  readonly concurrency = 16;
  private readonly session: Session;
  private readonly downloads: Downloads;

  constructor(
    private readonly config: ImapConfig,
    context: ConnectorContext,
  ) {
    this.session = new Session(config, context);
    this.downloads = new Downloads(this.session);
  }

  async test(): Promise<void> {
    const [first] = await this.mailboxes();
    if (first) await this.session.run((client) => examine(client, first));
  }

  async *load(checkpoint: Json = []): AsyncGenerator<Page> {
    let reached = readState(imapCheckpoint, checkpoint);
    const cursor: MailboxState[] = [];
    for (const mailbox of await this.mailboxes()) {
      const state = await this.survey(mailbox);
      const { uidValidity } = state;
      const done = reached.find(
        (one) => one.mailbox === mailbox && one.uidValidity === uidValidity,
      );
      const uids = unpackUids(state.uids).filter((uid) => uid > (done?.lastUid ?? 0));

      const unreadable: number[] = [];
      for (const batch of this.batches(uids)) {
        const page = await this.page(state, batch, unreadable);
        const others = reached.filter((one) => one.mailbox !== mailbox);
        reached = [...others, { mailbox, uidValidity, lastUid: Math.max(...batch) }];
        yield { ...page, checkpoint: reached };
      }
      cursor.push(forgetting(state, unreadable));
    }
    yield { items: [], cursor };
  }

  async *poll(stored: Json): AsyncGenerator<Page> {
    let cursor = readState(imapCursor, stored);
    const mailboxes = await this.mailboxes();
    if (cursor.some(({ mailbox }) => !mailboxes.includes(mailbox))) {
      throw new ConnectorError('cursor_expired', 'A mailbox has been renamed or deleted.');
    }

    for (const mailbox of mailboxes) {
      const before = cursor.find((state) => state.mailbox === mailbox);
      const state = await this.survey(mailbox, before);
      if (state === before) continue;
      if (before && before.uidValidity !== state.uidValidity) {
        throw new ConnectorError('cursor_expired', `The mailbox "${mailbox}" has been renumbered.`);
      }
      const [known, current] = [unpackUids(before?.uids ?? ''), unpackUids(state.uids)];
      for (const batch of this.batches(without(known, current))) {
        const keys = batch.map((uid) => messageKey(state, uid));
        yield { items: [], removed: { keys, under: keys.map((key) => `${key}/`) } };
      }
      const unreadable: number[] = [];
      for (const batch of this.batches(without(current, known))) {
        yield await this.page(state, batch, unreadable);
      }
      cursor = [...cursor.filter((one) => one !== before), forgetting(state, unreadable)];
      yield { items: [], cursor };
    }
  }

  async *snapshot(): AsyncGenerator<string[]> {
    for (const mailbox of await this.mailboxes()) {
      const state = await this.survey(mailbox);
      for (const batch of this.batches(unpackUids(state.uids))) {
        yield batch.map((uid) => messageKey(state, uid));
        if (!this.config.attachments) continue;
        const { messages } = await outlinesOf(this.session, state, batch);
        yield messages.flatMap((message) => attachmentKeys(state, message));
      }
    }
  }

  fetch(item: Item) {
    return Promise.resolve(this.downloads.contentOf(locator.parse(item.locator)));
  }

  async discover(): Promise<Choice[]> {
    const listed = await this.session.run(selectableMailboxes);
    return listed.map(({ path }) => ({ field: 'mailboxes', value: path, label: path }));
  }

  close() {
    return this.session.close();
  }

  private mailboxes() {
    return this.session.run((client) => findMailboxes(client, this.config.mailboxes));
  }

  private survey(mailbox: string, before?: MailboxState) {
    return this.session.run((client) => survey(client, mailbox, this.config.since, before));
  }

  private *batches(uids: number[]): Generator<number[]> {
    const { pageSize } = this.config;
    for (let at = 0; at < uids.length; at += pageSize) yield uids.slice(at, at + pageSize);
  }

  /** Adds to `unreadable` the messages that the next poll must list again. */
  private async page(generation: Generation, uids: number[], unreadable: number[]): Promise<Page> {
    const outlines = await outlinesOf(this.session, generation, uids, DESCRIPTION);
    const items: Item[] = [];
    for (const message of outlines.messages) {
      items.push(...(await toItems(this.config, generation, message)));
    }
    unreadable.push(...outlines.unreadable.map(({ uid }) => uid));
    const failed = outlines.unreadable.map(({ uid, reason }) => ({
      key: messageKey(generation, uid),
      code: 'remote' as const,
      message: reason,
    }));
    return { items, failed };
  }
}
