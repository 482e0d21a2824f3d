import type { ImapFlow, ImapFlowError, MailboxObject } from 'imapflow';
import pLimit from 'p-limit';
import { PermanentError } from '../../sdk/network/errors.js';
import type { ConnectorContext } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { AccessTokens } from '../../sdk/auth/access-tokens.js';
import { providerOf, type ImapConfig } from './config.js';
import { toImapError } from './errors.js';
import { logIn } from './login.js';

const LOGOUT_WAIT_MS = 1000;

/** A mailbox in the state in which its UIDs are valid. */
export type Generation = { mailbox: string; uidValidity: string };

export function missingMailbox(name: string, hint = ''): ConnectorError {
  return new ConnectorError(
    'not_found',
    `The mailbox "${name}" does not exist, or this account may not read it.${hint}`,
  );
}

/** Read-only, so that nothing is marked as read or loses its \Recent flag. */
export async function examine(client: ImapFlow, mailbox: string): Promise<MailboxObject> {
  try {
    return await client.mailboxOpen(mailbox, { readOnly: true });
  } catch (error) {
    const { mailboxMissing, serverResponseCode = '' } = error as ImapFlowError;
    const isMissing = mailboxMissing || ['NONEXISTENT', 'NOPERM'].includes(serverResponseCode);
    throw isMissing ? missingMailbox(mailbox) : error;
  }
}

/** One connection, since servers limit them, with one piece of work at a time on it. */
export class Session {
  private readonly inTurn = pLimit(1);
  private readonly tokens?: AccessTokens;
  private client?: ImapFlow;
  private accessToken?: string;
  /** Servers lock an account that keeps trying a wrong password. */
  private refusal?: ConnectorError;

  constructor(
    private readonly config: ImapConfig,
    private readonly context: ConnectorContext,
  ) {
    const { auth } = config;
    if (auth?.type === 'bearer') this.accessToken = auth.token.trim();
    else if (auth) this.tokens = new AccessTokens(auth, context, providerOf(config));
    context.signal.addEventListener('abort', () => this.client?.close(), { once: true });
  }

  /** After a dropped connection, `work` starts over on a new one. */
  run<T>(work: (client: ImapFlow) => Promise<T>): Promise<T> {
    const { config, context } = this;
    const attempt = async () => {
      try {
        return await work(await this.connected());
      } catch (error) {
        context.signal.throwIfAborted();
        const failure = toImapError(error, config, [config.password ?? this.accessToken ?? '']);
        if (failure.code === 'auth') this.refusal = failure;
        throw failure;
      }
    };
    return this.inTurn(() => context.network.retry(attempt));
  }

  within<T>({ mailbox, uidValidity }: Generation, work: (client: ImapFlow) => Promise<T>) {
    return this.run(async (client) => {
      const current = client.mailbox;
      const open = current && current.path === mailbox ? current : await examine(client, mailbox);
      if (String(open.uidValidity) === uidValidity) return work(client);
      throw new PermanentError('cursor_expired', `The mailbox "${mailbox}" has been renumbered.`);
    });
  }

  async close(): Promise<void> {
    const { client } = this;
    const timer = setTimeout(() => client?.close(), LOGOUT_WAIT_MS);
    if (client?.usable) await client.logout().catch(() => undefined);
    clearTimeout(timer);
    client?.close();
  }

  private async connected(): Promise<ImapFlow> {
    if (this.refusal) throw this.refusal;
    if (this.client?.usable) return this.client;
    if (this.tokens) this.accessToken = await this.tokens.get();
    this.client = await logIn(this.config, this.context, this.accessToken);
    return this.client;
  }
}
