import type { Exchange } from '../network/http.js';
import type { Network } from '../network/network.js';
import { isSecretName, namedSecrets, secretSpellings } from '../network/sent-secrets.js';
import type { ConnectorContext, Json, JsonObject } from '../contract/connector.js';
import { toErrorInfo } from '../../base/errors.js';
import { inferSchema } from './infer-schema.js';

export const TRACE_LIMITS = { pages: 3, records: 100, exchanges: 25, bodyChars: 100_000 };

const HIDDEN = '********';
/** A token answer can hold tokens that nobody uses, and that were therefore never concealed. */
const TOKEN_FIELD = /((?:access|refresh|id|session)_?token"?\s*[:=]\s*"?)[^"&\s,}]+/gi;

/** Records the requests of a test read, and reports them with every secret hidden. */
export class Trace {
  /** Read through this: its HTTP clients are recorded, and report an error without retrying. */
  readonly context: ConnectorContext;
  readonly records: unknown[] = [];
  state: Json = null;
  private readonly exchanges: Exchange[] = [];
  private readonly secrets: Set<string>;

  /** `secrets` are those of the config. What the context conceals later is added to them. */
  constructor(context: ConnectorContext, secrets: string[]) {
    this.secrets = new Set(secrets.flatMap((secret) => [secret, secret.trim()]));
    const http: Network['http'] = (options) =>
      context.network.http({ ...options, maxRetries: 0, observe: (seen) => this.observe(seen) });
    const conceal = (secret: string) => {
      this.secrets.add(secret);
      context.conceal(secret);
    };
    this.context = { ...context, conceal, network: { ...context.network, http } };
  }

  /** Runs a read that fills `records` and `state`. An error is part of the report. */
  async report(read: () => Promise<void>): Promise<JsonObject> {
    const error = await read().then(() => undefined, toErrorInfo);
    const hide = this.hider();
    const records = this.records.slice(0, TRACE_LIMITS.records);
    return {
      exchanges: this.exchanges.map((exchange) => shown(exchange, hide)),
      records: hiddenIn(records, hide),
      state: hiddenIn(this.state, hide),
      schema: inferSchema(records),
      ...(error && { error: { code: error.code, message: hide(error.message) } }),
    };
  }

  private observe(exchange: Exchange): void {
    namedSecrets(exchange.request).forEach((secret) => this.secrets.add(secret));
    if (this.exchanges.length < TRACE_LIMITS.exchanges) this.exchanges.push(exchange);
  }

  private hider(): (text: string) => string {
    const spellings = secretSpellings([...this.secrets]).filter((secret) => secret.length >= 4);
    spellings.sort((a, b) => b.length - a.length);
    return (text) =>
      spellings
        .reduce((rest, secret) => rest.replaceAll(secret, HIDDEN), text)
        .replace(TOKEN_FIELD, `$1${HIDDEN}`);
  }
}

function hiddenIn(value: unknown, hide: (text: string) => string, depth = 0): Json {
  if (typeof value === 'string' || typeof value === 'bigint') return hide(String(value));
  if (typeof value === 'number' || typeof value === 'boolean') return value;
  if (typeof value !== 'object' || value === null || depth > 64) return null;
  if (Array.isArray(value)) return value.map((entry) => hiddenIn(entry, hide, depth + 1));
  const fields = Object.entries(value).filter(([, entry]) => entry !== undefined);
  return Object.fromEntries(fields.map(([name, v]) => [name, hiddenIn(v, hide, depth + 1)]));
}

function shown({ request, response }: Exchange, hide: (text: string) => string): JsonObject {
  const headersOf = (headers: Record<string, string | undefined>) =>
    Object.fromEntries(
      Object.entries(headers).map(([name, v = '']) => [
        name,
        isSecretName(name) ? HIDDEN : hide(v),
      ]),
    );
  // Hidden first and cut second, or half a secret could stay.
  const bodyOf = (text: string) => hide(text).slice(0, TRACE_LIMITS.bodyChars);
  return {
    request: {
      method: request.method,
      url: hide(request.url.href),
      headers: headersOf(request.headers),
      body: request.body === undefined ? null : bodyOf(Buffer.from(request.body).toString()),
    },
    response: response
      ? {
          status: response.status,
          headers: headersOf(response.headers),
          body: bodyOf(response.text()),
        }
      : null,
  };
}
