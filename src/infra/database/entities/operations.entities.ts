import { Column, Entity, PrimaryColumn, Unique } from 'typeorm';
import type { Counts } from '../../../engine/sync/counts.js';
import type { RunStatus } from './run.entities.js';

@Entity('blobs')
@Unique('blobs_hash', ['hash'])
export class StoredBlob {
  @PrimaryColumn({ type: 'text', collation: 'C' }) name!: string;
  /** Null once the blob is discarded, until its file is gone too. */
  @Column('text', { nullable: true }) hash!: string | null;
  /** When a run last put it. */
  @Column('timestamptz', { default: () => 'now()' }) wantedAt!: Date;
  /** The id of the store in which it was last put. */
  @Column('text', { nullable: true }) store!: string | null;
}

@Entity('chores')
export class MaintenanceSchedule {
  @PrimaryColumn('text') name!: string;
  @Column('timestamptz') dueAt!: Date;
}

/** The life of the feeds from one restore to the next. */
@Entity('feed_epochs')
export class FeedEpoch {
  @PrimaryColumn('text') id!: string;
  /** The last sequence number of each knowledge base, by its id. Null for the current epoch. */
  @Column('jsonb', { nullable: true }) ends!: Record<string, number> | null;
}

/** Kept up by a trigger on `runs`. */
@Entity('run_totals')
export class RunTotal {
  @PrimaryColumn('uuid') tenantId!: string;
  @PrimaryColumn('text') type!: string;
  @PrimaryColumn('text') status!: RunStatus;
  @Column('bigint') runs!: number;
  @Column('double precision') seconds!: number;
  @Column('jsonb') counts!: Counts;
}
