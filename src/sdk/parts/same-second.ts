import { setTimeout as sleep } from 'node:timers/promises';
import type { Item } from '../contract/connector.js';

const TICK_MS = 1_020;

/**
 * Where times come in whole seconds, an edit in the second of the listing keeps the fingerprint.
 * Reading after that second catches it. A wrong clock costs a second at most.
 */
export async function outwaitSameSecond({ updatedAt = '' }: Item, clockLeadMs = 0): Promise<void> {
  const age = Date.now() + clockLeadMs - Date.parse(updatedAt);
  if (Math.abs(age) < TICK_MS) await sleep(Math.min(TICK_MS, TICK_MS - age));
}
