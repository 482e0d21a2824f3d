import { ConnectorError } from '../../../base/errors.js';
import type { Classification, HttpResponse } from '../../../sdk/network/http.js';
import { httpError, HttpError } from '../../../sdk/network/http-error.js';

export const SERVICE = 'The embedder';

/** What servers answer to a text or a batch that they do not take. */
const REFUSALS = [400, 413, 422, 500];
/** Ollama and llama.cpp answer with 500 where a text is too long, or gives them no numbers. */
const LASTING_500 = /context length|too large|too long|unsupported value/i;

const ADVICE: Record<number, string> = {
  401: 'Check the embedder\'s "API key" (embedding.apiKey).',
  403: 'Check that the embedder\'s "API key" (embedding.apiKey) may use the model.',
  404: 'Check the embedder\'s "Model" (embedding.model) and "URL" (embedding.url), which often ends in /v1.',
  429: 'Check the quota, or lower "Concurrency" (embedding.concurrency) or "Batch tokens" (embedding.batchTokens).',
};

/** The batch, or a text in it, may be to blame. */
export class Refusal extends ConnectorError {
  constructor(
    message: string,
    readonly mayBeOutage = false,
  ) {
    super('remote', message);
  }
}

/** The client's own advice is about sources. */
function withAdvice({ message, status }: HttpError): string {
  const advice = ADVICE[status];
  return advice ? `${message.replace(/ (Check|Sync less) [^.]*\.$/, '')} ${advice}` : message;
}

/** OpenAI answers 429 to a batch with more tokens than a whole minute's quota, however long one waits. */
export function exceedsQuota(response: HttpResponse): boolean {
  if (response.status !== 429) return false;
  const [, limit, requested] = /Limit (\d+), Requested (\d+)/.exec(response.text()) ?? [];
  return Number(requested) > Number(limit);
}

function isLasting(response: HttpResponse): boolean {
  // OpenAI's answer when the budget is spent.
  if (response.status === 429) return response.text().includes('insufficient_quota');
  return response.status === 500 && LASTING_500.test(response.text());
}

/** Spares the retries that cannot help. */
export function classifyResponse(response: HttpResponse): Classification | undefined {
  const toError = () => httpError(response, { service: SERVICE });
  if (exceedsQuota(response)) return { error: new Refusal(withAdvice(toError())) };
  return isLasting(response) ? { error: toError() } : undefined;
}

export function rephrase(error: unknown): never {
  if (!(error instanceof HttpError)) throw error;
  const { code, status, message } = error;
  // With `Retry-After`, a 400 is a rate limit.
  if (code === 'remote' && REFUSALS.includes(status)) throw new Refusal(message, status === 500);
  throw new HttpError(code, withAdvice(error), status);
}
