import type { Item } from '../contract/connector.js';
import { ContentError, toErrorInfo } from '../../base/errors.js';
import { fingerprintOf } from '../../base/fingerprint.js';

/** An item whose text the listing holds. Text that cannot be converted fails this item alone. */
export async function inlineItem(
  described: Omit<Item, 'fingerprint'>,
  render: () => string | Promise<string>,
): Promise<Item> {
  try {
    const text = await render();
    return { ...described, fingerprint: fingerprintOf(text), text };
  } catch (cause) {
    if (!(cause instanceof ContentError)) throw cause;
    const error = toErrorInfo(cause);
    return { ...described, fingerprint: fingerprintOf(error), error };
  }
}
