import { fingerprintOf } from '../../base/fingerprint.js';
import type { Router, Routing } from '../routers/router.js';
import type { Slice } from '../slice.js';
import { dictOf, isTruthy, listOf, own, toFloat, type Dict } from '../values/value.js';
import type { Cursor, Progress, Task } from './cursor.js';

/** Above this many partitions, one cursor serves them all, so that the state stays small. */
const MAX_PARTITIONS = 10_000;

type Entry = { partition: Dict; cursor: Dict };

/** A cursor for each partition, and a global one from which new partitions start. */
export class PartitionedProgress implements Progress {
  readonly tasks = this.allTasks();
  private readonly routing: Routing;
  private readonly saved = new Map<string, Entry>();
  private readonly entries: Map<string, Entry>;
  private readonly global: Dict;
  private readonly startedAt = performance.now();
  private newGlobal: Dict;
  private isGlobal: boolean;
  private hasRecords = false;

  constructor(
    private readonly cursor: Cursor,
    router: Router,
    private readonly initial: Dict,
  ) {
    const isPartitioned = 'states' in initial || 'state' in initial;
    const value = own(isPartitioned ? dictOf(initial.state) : initial, cursor.field());
    this.global = this.newGlobal = value === undefined ? {} : { [cursor.field()]: value };
    this.isGlobal = Boolean(cursor.isGlobal || router.regroups || initial.use_global_cursor);
    for (const entry of listOf(initial.states).map(dictOf)) {
      const partition = dictOf(entry.partition);
      this.saved.set(fingerprintOf(partition), { partition, cursor: dictOf(entry.cursor) });
    }
    this.entries = new Map(this.saved);
    this.routing = router.open(initial);
  }

  /** The global cursor and the parents' speak for all partitions, so they stay until the end. */
  state(): Dict {
    return {
      use_global_cursor: this.isGlobal,
      ...(!this.isGlobal && { states: [...this.entries.values()] }),
      ...(isTruthy(this.global) && { state: this.global }),
      lookback_window: this.lookbackSeconds,
      ...(isTruthy(this.initial.parent_state) && { parent_state: this.initial.parent_state }),
    };
  }

  finalState(): Dict {
    // A partition that was read early may have changed before the last one was read.
    const lookback = Math.ceil((performance.now() - this.startedAt) / 1000);
    const advance = this.hasRecords && { state: this.newGlobal, lookback_window: lookback };
    return { ...this.state(), ...advance, parent_state: this.routing.parentStates() };
  }

  private get lookbackSeconds(): number {
    return toFloat(this.initial.lookback_window) ?? 0;
  }

  private async *allTasks(): AsyncGenerator<Task> {
    const recent = new Set<string>();
    for await (const slice of this.routing.partitions) {
      // Two parents with one key are one partition.
      const key = fingerprintOf(slice.partition);
      if (recent.has(key)) continue;
      if (recent.size >= MAX_PARTITIONS) recent.clear();
      recent.add(key);
      yield* this.tasksOf(slice, key);
    }
  }

  private *tasksOf(source: Slice, key: string): Generator<Task> {
    const { partition } = source;
    // State that was migrated from the oldest form has no `parent_slice`.
    const { parent_slice: parentSlice, ...bare } = partition;
    const saved =
      this.saved.get(key) ??
      (isTruthy(parentSlice) ? undefined : this.saved.get(fingerprintOf(bare)));
    const progress = saved
      ? this.cursor.open(saved.cursor)
      : this.cursor.open(this.global, this.lookbackSeconds);
    for (const task of progress.tasks) {
      yield {
        slice: { ...source, window: task.slice.window, wants: task.slice.wants },
        observe: (records) => {
          this.hasRecords ||= records.length > 0;
          task.observe(records);
        },
        close: () => {
          task.close();
          this.keep(key, { partition, cursor: progress.state() });
        },
      };
    }
  }

  private keep(key: string, entry: Entry): void {
    this.newGlobal = this.cursor.further(this.newGlobal, entry.cursor);
    if (!this.isGlobal) this.entries.set(key, entry);
    this.isGlobal ||= this.entries.size > MAX_PARTITIONS;
  }
}
