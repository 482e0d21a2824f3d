import { HeadwaterError } from './client.js';

export interface FieldError {
  /** Such as `config.bucket`. */
  path: string;
  message: string;
}

export interface ApiError {
  message: string;
  status?: number;
  errors: FieldError[];
}

/** Each browser has its own words for a request that got no answer. */
const NO_ANSWER = /^(Failed to fetch$|NetworkError|Load failed)/;

export function toApiError(error: unknown): ApiError {
  if (error instanceof HeadwaterError) return error;
  const message = error instanceof Error ? error.message : String(error);
  if (!NO_ANSWER.test(message)) return { message, errors: [] };
  return { message: 'Headwater does not answer. Check that it is running.', errors: [] };
}
