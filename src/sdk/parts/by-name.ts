import type { Connection, Json, Page } from '../contract/connector.js';
import { unless } from '../network/responses.js';
import { neverConfirmed, testContainers } from './checked.js';
import { listingsOf } from './connection.js';

export interface OpenContainer {
  load(checkpoint?: Json): AsyncIterable<Page>;
  poll(cursor: Json): AsyncIterable<Page>;
  snapshot(): AsyncIterable<string[]>;
}

export interface NamedContainers {
  /** `GitHub repository` */
  noun: string;
  /** Those that the config names, and those that its wildcards find now. */
  names(): Promise<string[]>;
  /** Whether a wildcard would find this one, were it visible. */
  covers(name: string): boolean;
  /** Throws `not_found` or `permission` for one that cannot be seen. */
  open(name: string): Promise<OpenContainer>;
  /** Whether the remote now leads this name to one of another name. */
  hasMoved?(name: string): Promise<boolean>;
  reloadHours?: number;
}

/** For remotes that answer alike for what is deleted and what is hidden. Neither is pruned. */
export function containersByName(
  containers: NamedContainers,
): Pick<Connection, 'test' | 'load' | 'poll' | 'snapshot'> {
  const labelOf = (name: string) => `the ${containers.noun} "${name}"`;
  return {
    ...listingsOf({
      list: async () => (await containers.names()).map((id) => ({ id, label: labelOf(id) })),
      async *load({ id }, checkpoint) {
        yield* (await containers.open(id)).load(checkpoint);
      },
      async *poll({ id }, cursor) {
        yield* (await containers.open(id)).poll(cursor);
      },
      async *snapshot({ id }) {
        yield* (await containers.open(id)).snapshot();
      },
      async confirmGone(id) {
        if (!containers.covers(id)) return;
        const hasMoved = containers.hasMoved?.(id) ?? Promise.resolve(false);
        if (!(await unless(['not_found', 'permission'], hasMoved))) await neverConfirmed();
      },
      reloadDays: (containers.reloadHours ?? 0) / 24,
    }),
    async test() {
      const names = await containers.names();
      const checked = names.map((id) => ({
        id,
        label: labelOf(id),
        check: () => containers.open(id),
      }));
      await testContainers(containers.noun, checked);
    },
  };
}
