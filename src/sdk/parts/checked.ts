import { ConnectorError } from '../../base/errors.js';
import { naming } from '../network/responses.js';
import type { Container } from './container.js';

/** A test has to end within seconds. */
const MOST_TESTED = 10;

type Checked = Container & { check(): Promise<unknown> };

/** Throws unless there is something to sync, and the first few of it can be read. */
export async function testContainers(
  noun: string,
  containers: AsyncIterable<Checked> | Iterable<Checked>,
): Promise<void> {
  let tested = 0;
  for await (const container of containers) {
    await naming(container.label, container.check());
    if (++tested === MOST_TESTED) return;
  }
  if (tested > 0) return;
  throw new ConnectorError('not_found', `The account sees no ${noun}. Check what it may read.`);
}

/** A `confirmGone` for services that answer alike for what is deleted and what is no longer shared. */
export function neverConfirmed(): Promise<void> {
  return Promise.reject(new ConnectorError('permission', 'It is no longer visible.'));
}
