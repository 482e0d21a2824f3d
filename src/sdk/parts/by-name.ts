import type { Connection, Gap, Json, Page } from '../contract/connector.js';
import { unless } from '../network/responses.js';
import { neverConfirmed, testParts } from './checked.js';
import { listingsOf } from './connection.js';

export interface OpenPart {
  load(checkpoint?: Json): AsyncIterable<Page>;
  poll(cursor: Json): AsyncIterable<Page>;
  snapshot(): AsyncIterable<string[] | Gap>;
}

export interface NamedParts {
  /** `GitHub repository` */
  noun: string;
  /** Those that the config names, and those that its wildcards find now. */
  names(): Promise<string[]>;
  /** Whether a wildcard would find this one, were it visible. */
  covers(name: string): boolean;
  /** Throws `not_found` or `permission` for one that cannot be seen. */
  open(name: string): Promise<OpenPart>;
  /** Whether the remote now leads this name to one of another name. */
  hasMoved?(name: string): Promise<boolean>;
  reloadHours?: number;
}

/** For remotes that answer alike for what is deleted and what is hidden. Neither is pruned. */
export function partsByName(
  parts: NamedParts,
): Pick<Connection, 'test' | 'load' | 'poll' | 'snapshot'> {
  const labelOf = (name: string) => `the ${parts.noun} "${name}"`;
  return {
    ...listingsOf({
      list: async () => (await parts.names()).map((id) => ({ id, label: labelOf(id) })),
      async *load({ id }, checkpoint) {
        yield* (await parts.open(id)).load(checkpoint);
      },
      async *poll({ id }, cursor) {
        yield* (await parts.open(id)).poll(cursor);
      },
      async *snapshot({ id }) {
        yield* (await parts.open(id)).snapshot();
      },
      async confirmGone(id) {
        if (!parts.covers(id)) return;
        const hasMoved = parts.hasMoved?.(id) ?? Promise.resolve(false);
        if (!(await unless(['not_found', 'permission'], hasMoved))) await neverConfirmed();
      },
      reloadDays: (parts.reloadHours ?? 0) / 24,
    }),
    async test() {
      const names = await parts.names();
      const checked = names.map((id) => ({
        id,
        label: labelOf(id),
        check: () => parts.open(id),
      }));
      await testParts(parts.noun, checked);
    },
  };
}
