import { ConnectorError } from '../../base/errors.js';
import type { Definition } from '../loading/definition.js';
import { pythonPattern, search } from '../values/pattern.js';
import { toFloat } from '../values/value.js';
import type { Reply } from './reply.js';

/** The seconds to wait after this try, counted from 1. Nothing leaves it to the next strategy. */
export type Backoff = (attempt: number, reply?: Reply) => number | undefined;

function jitter(definition: Definition): () => number {
  const range = definition.number('jitter_range_in_seconds', 0);
  return () => Math.random() * 2 * range;
}

export function constant(definition: Definition): Backoff {
  definition.text('backoff_time_in_seconds');
  const [seconds, spread] = [definition.amount('backoff_time_in_seconds'), jitter(definition)];
  return () => (seconds() ?? 0) + spread();
}

export function exponential(definition: Definition): Backoff {
  const [factor, spread] = [definition.amount('factor'), jitter(definition)];
  return (attempt) => (factor() || 5) * 2 ** attempt + spread();
}

function fromHeader(
  definition: Definition,
  secondsOf: (value?: number) => number | undefined,
): Backoff {
  const header = definition.template('header');
  const regex = definition.optionalTemplate('regex');
  const longest = definition.amount('max_waiting_time_in_seconds');
  return (_attempt, reply) => {
    const text = reply?.header(header.text()) ?? '';
    const found = regex && definition.at('regex', () => search(pythonPattern(regex.text()), text));
    const seconds = secondsOf(toFloat(found ? found[0] : text));
    if (!seconds || seconds < (longest() ?? Infinity)) return seconds;
    throw new ConnectorError(
      'rate_limited',
      `The server asks for a wait of ${Math.ceil(seconds)} s, and the manifest allows less than ${longest()} s. Try again later.`,
    );
  };
}

export const waitTimeFromHeader = (definition: Definition) =>
  fromHeader(definition, (seconds) => seconds);

export function waitUntilTimeFromHeader(definition: Definition): Backoff {
  const shortest = definition.amount('min_wait');
  return fromHeader(definition, (until = 0) =>
    Math.max(until - Date.now() / 1000, shortest() ?? 0),
  );
}
