import { ConnectorError } from '../../base/errors.js';
import { naming } from '../network/responses.js';
import { isUnreadable, type Part, type UnreadablePart } from './part.js';

/** A test has to end within seconds. */
const MOST_TESTED = 10;

type Checked = (Part & { check(): Promise<unknown> }) | UnreadablePart;

/** Throws unless there is something to sync, and the first few of it can be read. */
export async function testParts(
  noun: string,
  parts: AsyncIterable<Checked> | Iterable<Checked>,
): Promise<void> {
  let tested = 0;
  for await (const part of parts) {
    await naming(part.label, isUnreadable(part) ? Promise.reject(part.error) : part.check());
    if (++tested === MOST_TESTED) return;
  }
  if (tested > 0) return;
  throw new ConnectorError('not_found', `The account sees no ${noun}. Check what it may read.`);
}

/** A `confirmGone` for services that answer alike for what is deleted and what is no longer shared. */
export function neverConfirmed(): Promise<void> {
  return Promise.reject(new ConnectorError('permission', 'It is no longer visible.'));
}
