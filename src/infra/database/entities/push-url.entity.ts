import { Column, Entity, ForeignKey, PrimaryColumn, Unique } from 'typeorm';
import { Source } from './source.entity.js';

/** Apart from its source, whose row a run keeps locking. */
@Entity('push_urls')
@Unique('push_urls_token', ['tokenHash'])
export class PushUrl {
  @PrimaryColumn('uuid')
  @ForeignKey(() => Source, { name: 'push_urls_source', onDelete: 'CASCADE' })
  sourceId!: string;

  @Column('text') tokenHash!: string;
  @Column('text') hint!: string;
  @Column('timestamptz', { default: () => 'now()' }) createdAt!: Date;
  /** When the latest burst began. */
  @Column('timestamptz', { nullable: true }) pushedAt!: Date | null;
  /** That burst has no run yet. */
  @Column('boolean', { default: false }) pending!: boolean;
  /** The run of the last burst that has one. */
  @Column('uuid', { nullable: true }) runId!: string | null;
}
