import { Injectable } from '@nestjs/common';
import { toErrorInfo, type ErrorInfo } from '../../base/errors.js';
import type { HttpStream } from '../../sdk/network/http.js';
import { retryAfterMs } from '../../sdk/network/retry.js';
import { withAbort } from '../../base/with-abort.js';
import { Vault } from '../../infra/secrets/vault.js';
import { TenantRights } from '../auth/tenant-rights.js';
import { storable } from '../../base/storable.js';
import { signedHeaders } from './signature.js';
import type { Delivery, Webhook } from '../../infra/database/entities/webhook.entities.js';

export const TIMEOUT_SECONDS = 15;
const MAX_ANSWER_BYTES = 1024 * 1024;

export type Message = Pick<Delivery, 'id' | 'type' | 'data' | 'createdAt'>;

export interface Attempt {
  responseStatus?: number;
  error?: ErrorInfo;
  retryAfterMs?: number;
}

const TOO_SLOW: ErrorInfo = {
  code: 'timeout',
  message: `The receiver took over ${TIMEOUT_SECONDS} s. Let it answer first and work afterwards.`,
};

/** The answer's body is never kept: the log must not become a way to read other servers. */
function toAttempt({ status, headers }: HttpStream): Attempt {
  if (status >= 200 && status < 300) return { responseStatus: status };
  const advice =
    status < 400
      ? 'Redirects are not followed: register the final URL'
      : "Check the receiver's log";
  return {
    responseStatus: status,
    error: { code: 'remote', message: `The receiver answered ${status}. ${advice}.` },
    retryAfterMs: retryAfterMs(headers),
  };
}

/** Makes one attempt at a delivery, through the address guard. */
@Injectable()
export class Sender {
  constructor(
    private readonly vault: Vault,
    private readonly rights: TenantRights,
  ) {}

  async send(webhook: Webhook, message: Message, stopping: AbortSignal): Promise<Attempt> {
    const timeout = AbortSignal.timeout(TIMEOUT_SECONDS * 1000);
    try {
      return await withAbort([stopping, timeout], (signal) => this.post(webhook, message, signal));
    } catch (error) {
      return { error: timeout.aborted ? TOO_SLOW : storable(toErrorInfo(error)) };
    }
  }

  private async post(webhook: Webhook, message: Message, signal: AbortSignal): Promise<Attempt> {
    const { id, type, data, createdAt } = message;
    const body = JSON.stringify({ type, timestamp: createdAt.toISOString(), data });
    const secret = this.vault.decrypt<string>(webhook.id, webhook.encryptedSecret);
    const network = await this.rights.openNetwork(webhook.tenantId, { signal });
    try {
      const http = network.http({ maxRetries: 0, maxBytes: MAX_ANSWER_BYTES });
      const answer = await http.stream({
        method: 'POST',
        url: webhook.url,
        headers: { 'content-type': 'application/json', ...signedHeaders(secret, id, body) },
        body,
        accept: 'any',
        followRedirects: false,
      });
      return toAttempt(answer);
    } finally {
      await network.close();
    }
  }
}
