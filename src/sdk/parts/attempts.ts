import { ZodError } from 'zod';
import { ConnectorError } from '../../base/errors.js';
import type { Gap } from '../contract/connector.js';
import { HttpError } from '../network/http-error.js';
import { hasCode } from '../network/responses.js';
import type { Part, UnreadablePart } from './part.js';

/** Each server error costs a round of retries, so a listing gives up after this many in a row. */
export const MAX_SERVER_ERRORS = 8;

/** The error as one part's own. What concerns the whole source, an abort too, is thrown on. */
export function toPartError(error: unknown): ConnectorError {
  if (hasCode(error, 'permission', 'not_found', 'remote', 'config')) return error;
  const options = { cause: error };
  if (hasCode(error, 'cursor_expired')) return new ConnectorError('remote', error.message, options);
  if (!(error instanceof ZodError)) throw error;
  return new ConnectorError('remote', 'The answer has an unexpected shape.', options);
}

/** Stands in for parts that could not be looked up. Without a prefix they may hold any item. */
export function unreadablePart(part: Part, error: unknown): UnreadablePart {
  return { keyPrefix: '', ...part, error: toPartError(error) };
}

export function toGap({ id, label, keyPrefix }: Part, { code, message }: ConnectorError): Gap {
  return { part: label, partId: id, keyPrefix, code, message: `Cannot read ${label}. ${message}` };
}

/** The parts that one listing tries. One that fails leaves a gap, and stops no other. */
export class PartAttempts {
  readonly gaps: Gap[] = [];
  private hasReadAny = false;
  private hasSkippedAny = false;
  private serverErrorsInARow = 0;

  /** Whether the service seems to be down, so that no further part is tried. */
  get hasGivenUp(): boolean {
    return this.serverErrorsInARow >= MAX_SERVER_ERRORS;
  }

  /** Passes on what `read` gives. Returns whether it came to its end. */
  async *run<T>(part: Part, read: () => AsyncIterable<T>): AsyncGenerator<T, boolean> {
    if (this.hasGivenUp) {
      const reason = `It was not tried, after ${MAX_SERVER_ERRORS} others met server errors.`;
      this.hasSkippedAny = true;
      this.gaps.push(toGap(part, new ConnectorError('remote', reason)));
      return false;
    }
    try {
      yield* read();
    } catch (error) {
      this.fail(part, error);
      if (error instanceof HttpError && error.status >= 500) this.serverErrorsInARow++;
      return false;
    }
    this.succeed();
    return true;
  }

  succeed(): void {
    this.hasReadAny = true;
    this.serverErrorsInARow = 0;
  }

  fail(part: Part, error: unknown): void {
    this.gaps.push(toGap(part, toPartError(error)));
  }

  /** The gaps. Where no part could be read, the first cause is the run's error. */
  finish(): Gap[] {
    const [first, ...others] = this.gaps;
    if (!first || this.hasReadAny) return this.gaps;
    // Only a stored cursor lets the next run begin with the parts that were not tried.
    if (this.hasSkippedAny) return [{ ...first, failsRun: true }, ...others];
    throw new ConnectorError(first.code, first.message);
  }
}
