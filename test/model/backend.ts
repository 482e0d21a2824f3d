import type { RunOptions } from '../../src/engine/sync/sync-run.js';
import type { PartedRemote } from './parted-remote.js';

export const GUARD = { minCount: 2, maxPercent: 30 };

export interface Settings {
  /** The folders that the config names. */
  folders: string[];
  /** The folders that the filter leaves out. */
  excluded: string[];
  mode: 'guarded' | 'always' | 'never';
}

export interface Request {
  options?: RunOptions;
  /** Makes it the run of an approval. */
  through?: number;
  /** The run loses its lease at this write. Only a backend that sees the writes obeys. */
  lastWrite?: number;
}

/** All that a user can see of a source. Texts are by key. */
export interface View {
  /** Includes documents that have never had a text. */
  keys: string[];
  texts: Record<string, string>;
  replica: Record<string, string>;
  held: string[];
  through: number;
  isComplete: boolean;
}

/** One source, as the model drives it. */
export interface Backend {
  configure(settings: Settings): Promise<void>;
  /** Resolves to whether the run reached its end, with or without gaps. */
  run(request: Request): Promise<boolean>;
  cancel(): Promise<void>;
  view(): Promise<View>;
}

export type OpenBackend = (remote: PartedRemote, settings: Settings) => Promise<Backend>;
