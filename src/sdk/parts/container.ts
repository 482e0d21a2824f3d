import type { Json, Page } from '../contract/connector.js';

/** A part of a source that is listed on its own: a project, table, channel or course. */
export interface Container {
  id: string;
  /** Names it in errors: `project "Roadmap"`. */
  label: string;
  /** Its polls miss nothing, so `reloadDays` does not concern it. */
  pollsExactly?: boolean;
}

/** How a connector reads its containers. Checkpoints and cursors concern one container each. */
export interface ContainerReader<One extends Container> {
  /** Throws when one that the config names is not there. */
  list(): Promise<One[]>;
  /** Gives its cursor no later than its first checkpoint. */
  load(container: One, checkpoint?: Json): AsyncIterable<Page>;
  poll?(container: One, cursor: Json): AsyncIterable<Page>;
  /** The default is the keys of a load. */
  snapshot?(container: One): AsyncIterable<string[]>;
  /** Asked about one that `list` no longer holds. Throws `permission` if it is only hidden. */
  confirmGone?(id: string): Promise<void>;
  /** Where polls can miss a change: after how many days a poll loads a container instead. */
  reloadDays?: number;
}
