import { Column, Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import type { Counts } from '../../../engine/sync/counts.js';
import type { LogLevel, RunOptions } from '../../../engine/sync/sync-run.js';
import { Source } from './source.entity.js';

export const RUN_KINDS = ['sync', 'reindex', 'dry_run', 'rechunk'] as const;
export const RUN_TRIGGERS = ['schedule', 'manual', 'push'] as const;
export const RUN_STATUSES = [
  'queued',
  'running',
  'succeeded',
  'partial',
  'failed',
  'cancelled',
] as const;

export type RunKind = (typeof RUN_KINDS)[number];
export type RunTrigger = (typeof RUN_TRIGGERS)[number];
export type RunStatus = (typeof RUN_STATUSES)[number];
export type RunError = { code: string; message: string };

@Entity('runs')
@Index('runs_by_source', ['sourceId', 'number'])
@Index('runs_unfinished', ['sourceId'], { where: 'finished_at IS NULL' })
export class Run {
  @PrimaryColumn('uuid') id!: string;
  @Column('bigint', { generated: 'increment' }) number!: number;

  @Column('uuid')
  @ForeignKey(() => Source, { name: 'runs_source', onDelete: 'CASCADE' })
  sourceId!: string;

  @Column('text') kind!: RunKind;
  @Column('text') trigger!: RunTrigger;
  @Column('text') status!: RunStatus;
  @Column('jsonb') options!: RunOptions;
  @Column('jsonb') counts!: Counts;
  @Column('jsonb', { nullable: true }) error!: RunError | null;
  /** Workers that died on it since its last commit. */
  @Column('integer', { default: 0 }) crashes!: number;
  @Column('timestamptz', { default: () => 'now()' }) createdAt!: Date;
  @Column('timestamptz', { nullable: true }) startedAt!: Date | null;
  @Column('timestamptz', { nullable: true }) finishedAt!: Date | null;
}

@Entity('run_logs')
export class RunLog {
  @PrimaryColumn('uuid')
  @ForeignKey(() => Run, { name: 'run_logs_run', onDelete: 'CASCADE' })
  runId!: string;

  @PrimaryColumn('bigint', { generated: 'increment' }) number!: number;
  @Column('timestamptz') at!: Date;
  @Column('text') level!: LogLevel;
  @Column('text') message!: string;
}
