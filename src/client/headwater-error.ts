import type { Problem } from './schema.js';

/** The server refused a request. */
export class HeadwaterError extends Error {
  override readonly name = 'HeadwaterError';

  constructor(
    readonly status: number,
    /** Stable, unlike the message. `http_error` where something other than Headwater answered. */
    readonly code: string,
    message: string,
    /** The fields invalid, after invalid input. */
    readonly errors: NonNullable<Problem['errors']> = [],
    readonly retryAfterSeconds?: number,
  ) {
    super(message);
  }

  static async of(response: Response): Promise<HeadwaterError> {
    const { status, headers } = response;
    const problem = (await response.json().catch(() => null)) as Partial<Problem> | null;
    return new HeadwaterError(
      status,
      problem?.code ?? 'http_error',
      problem?.detail ?? `The server answered with status ${status}.`,
      problem?.errors,
      Number(headers.get('retry-after')) || undefined,
    );
  }
}
