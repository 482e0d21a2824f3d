import { z } from 'zod';
import { ConnectorError } from '../../../base/errors.js';
import type { HttpClient } from '../../../sdk/network/http.js';
import type { Network } from '../../../sdk/network/network.js';
import { classifyResponse, exceedsQuota, Refusal, rephrase, SERVICE } from './embedder-errors.js';
import { toEndpoint, type EmbeddingConfig } from './embedding-config.js';
import { toVector } from './vector-bytes.js';

/** A model on a processor takes minutes for all the batches in flight. */
const TIMEOUT_MS = 300_000;
const MAX_BYTES = 256 * 1024 * 1024;
const RETRIES_WHEN_THROTTLED = 8;
const PROBE = 'Headwater';

/** A server that does not know base64 answers with numbers, and with null for NaN. */
const vectorSchema = z.union([
  z.string().transform((text) => toVector(Buffer.from(text, 'base64'))),
  z
    .array(z.number().nullable())
    .transform((numbers) => Float32Array.from(numbers, (number) => number ?? NaN)),
]);
const answerSchema = z.object({
  data: z.array(z.object({ index: z.int().default(0), embedding: vectorSchema })),
});

/** An OpenAI-compatible embeddings endpoint. */
export class Embedder {
  /** How many answers asked it to slow down. */
  throttled = 0;
  private readonly http: HttpClient;

  constructor(
    readonly config: EmbeddingConfig,
    network: Network,
  ) {
    const endpoint = toEndpoint(config);
    const { apiKey } = config;
    const headers: Record<string, string> = apiKey ? { authorization: `Bearer ${apiKey}` } : {};
    // Azure's deployments take a key in a header of their own.
    if (apiKey && endpoint.pathname.startsWith('/openai/')) headers['api-key'] = apiKey;
    this.http = network.http({
      service: SERVICE,
      baseUrl: endpoint.href,
      headers,
      timeoutMs: TIMEOUT_MS,
      maxBytes: MAX_BYTES,
      maxRetries: RETRIES_WHEN_THROTTLED,
      classifyResponse,
      observe: ({ response }) => {
        if (response?.status === 429 && !exceedsQuota(response)) this.throttled += 1;
      },
    });
  }

  /** One vector for each input, in their order, and of the `expected` size if that is known. */
  async embed(input: string[], expected?: number | null): Promise<Float32Array[]> {
    const { model, dimensions } = this.config;
    const json = { model, input, dimensions, encoding_format: 'base64' };
    const { data } = await this.http
      .json({ method: 'POST', url: '', json }, answerSchema)
      .catch(rephrase);
    const vectors = data.sort((a, b) => a.index - b.index).map(({ embedding }) => embedding);
    if (vectors.length !== input.length) {
      const message = `${SERVICE} gave ${vectors.length} vectors for ${input.length} texts.`;
      throw new ConnectorError('remote', message);
    }
    for (const vector of vectors) this.check(vector, dimensions ?? expected ?? vectors[0]?.length);
    return vectors;
  }

  /** Embeds a word that every model takes, and resolves to the size of its vector. */
  async probe(expected?: number | null): Promise<number> {
    const [vector] = await this.embed([PROBE], expected);
    return vector?.length ?? 0;
  }

  private check(vector: Float32Array, expected?: number): void {
    const { model, dimensions } = this.config;
    if (vector.length === 0 || !vector.every((number) => Number.isFinite(number))) {
      throw new Refusal(`${SERVICE} gave a vector that is empty or not numbers.`);
    }
    if (vector.length === expected) return;
    const advice = dimensions
      ? 'Correct "Dimensions" (embedding.dimensions), or leave it out.'
      : 'If the model has changed, set "Dimensions" (embedding.dimensions), which fills a new table.';
    const message = `The model "${model}" gives ${vector.length} dimensions, not ${expected}.`;
    throw new ConnectorError('config', `${message} ${advice}`);
  }
}
