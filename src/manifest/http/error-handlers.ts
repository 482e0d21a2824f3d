import { build, type Context } from '../context.js';
import type { Definition } from '../loading/definition.js';
import { str } from '../values/python-text.js';
import type { Backoff } from './backoff.js';
import type { Reply } from './reply.js';

const ACTIONS = [
  'SUCCESS',
  'FAIL',
  'RETRY',
  'IGNORE',
  'RESET_PAGINATION',
  'RATE_LIMITED',
  'REFRESH_TOKEN_THEN_RETRY',
] as const;
const DECISIVE: Action[] = ['SUCCESS', 'RETRY', 'IGNORE', 'RESET_PAGINATION'];
const LASTING_STATUSES = [400, 401, 403, 404, 405];
const DEFAULT_RETRIES = 5;

export type Action = (typeof ACTIONS)[number];

export interface Resolution {
  action: Action;
  /** The manifest's own words. */
  message?: string;
  blamesConfig?: boolean;
}

export interface ErrorHandler {
  resolve(reply: Reply): Resolution;
  maxRetries(): number;
  backoffs: Backoff[];
}

export const BY_STATUS: ErrorHandler = {
  resolve({ isOk, response: { status } }) {
    if (isOk) return { action: 'SUCCESS' };
    if (status === 429) return { action: 'RATE_LIMITED' };
    return { action: LASTING_STATUSES.includes(status) ? 'FAIL' : 'RETRY' };
  },
  maxRetries: () => DEFAULT_RETRIES,
  backoffs: [],
};

function responseFilter(definition: Definition): (reply: Reply) => Resolution | undefined {
  if (!definition.has('action')) return () => undefined;
  const action = definition.choice('action', ACTIONS);
  const statuses = definition.texts('http_codes', []).map(Number);
  const predicate = definition.optionalTemplate('predicate');
  const phrase = definition.text('error_message_contains', '');
  const message = definition.optionalTemplate('error_message');
  const blamesConfig = definition.get('failure_type') === 'config_error';
  return (reply) => {
    const scope = () => ({ response: reply.json() ?? {}, headers: reply.headers() });
    const matches =
      statuses.includes(reply.response.status) ||
      predicate?.holds(scope()) ||
      (phrase !== '' && reply.errorMessage().includes(phrase));
    return matches
      ? { action, message: str(message?.optional(scope()) ?? ''), blamesConfig }
      : undefined;
  };
}

/** The first result that `isFinal`, else the last. */
function firstFinal<T>(
  steps: ((reply: Reply) => T)[],
  reply: Reply,
  isFinal: (result: T) => boolean,
) {
  let result: T | undefined;
  for (const step of steps) {
    result = step(reply);
    if (isFinal(result)) break;
  }
  return result;
}

export function defaultErrorHandler(definition: Definition, context: Context): ErrorHandler {
  const filters = definition.children('response_filters').map(responseFilter);
  const maxRetries = definition.amount('max_retries');
  return {
    resolve: (reply) => firstFinal(filters, reply, Boolean) ?? BY_STATUS.resolve(reply),
    maxRetries: () => maxRetries() ?? DEFAULT_RETRIES,
    backoffs: definition
      .children('backoff_strategies')
      .map((child) => build('backoff', child, context)),
  };
}

export function compositeErrorHandler(definition: Definition, context: Context): ErrorHandler {
  const handlers = definition
    .someChildren('error_handlers')
    .map((child) => build('errorHandler', child, context));
  const steps = handlers.map((handler) => (reply: Reply) => handler.resolve(reply));
  return {
    resolve: (reply) =>
      firstFinal(steps, reply, ({ action }) => DECISIVE.includes(action)) ??
      BY_STATUS.resolve(reply),
    maxRetries: () => (handlers[0] ?? BY_STATUS).maxRetries(),
    backoffs: handlers.flatMap((handler) => handler.backoffs),
  };
}
