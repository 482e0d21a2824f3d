import { HeadwaterError } from './client.js';
import { LostAnswerError } from './send-once.js';

export interface FieldError {
  /** Such as `config.bucket`. */
  path: string;
  message: string;
}

export interface ApiError {
  /** Set where a title such as "It was not saved" could be untrue. */
  title?: string;
  message: string;
  status?: number;
  errors: FieldError[];
}

/** Each browser has its own words for a request that got no answer. */
const NO_ANSWER = /^(Failed to fetch$|NetworkError|Load failed)/;

const LOST_ANSWER = {
  title: 'The outcome is not known',
  message:
    'Headwater does not answer, but it may have carried out the request. ' +
    'Check that it is running and try again: nothing is created twice.',
  errors: [],
};

/** The service's answers to a create that follows a lost answer, by their codes. */
const AFTER_LOST_ANSWER: Record<string, ApiError> = {
  idempotency_key_reused: {
    title: 'Your earlier try went through',
    message:
      'It has the values that you had entered then, and you will find it in the list. ' +
      'If you try again, you create a second one.',
    errors: [],
  },
  idempotency_interrupted: {
    title: LOST_ANSWER.title,
    message: 'Your earlier try was cut off. Look in the list, and try again if it is not there.',
    errors: [],
  },
};

export function toApiError(error: unknown): ApiError {
  if (error instanceof LostAnswerError) return LOST_ANSWER;
  if (error instanceof HeadwaterError) return AFTER_LOST_ANSWER[error.code] ?? error;
  const message = error instanceof Error ? error.message : String(error);
  if (!NO_ANSWER.test(message)) return { message, errors: [] };
  return { message: 'Headwater does not answer. Check that it is running.', errors: [] };
}
