import { Column, Entity, PrimaryColumn } from 'typeorm';

/** What a worker process last told the others of itself. */
@Entity('workers')
export class Worker {
  @PrimaryColumn('uuid') id!: string;
  /** Equal for workers that have the same readers and the same blob store. */
  @Column('text') team!: string;
  @Column('text') store!: string;
  /** The parsers that its own runs leave to others. */
  @Column('integer') freeParsers!: number;
  @Column('integer') ocrPlaces!: number;
  @Column('timestamptz') aliveUntil!: Date;
}

/** A file that one worker has handed to the others, for as long as it waits for the text. */
@Entity('extraction_jobs')
export class ExtractionJob {
  /** Also the address of the file in the blob store. */
  @PrimaryColumn('text') id!: string;
  @Column('uuid') tenantId!: string;
  /** No foreign key, whose check would wait for each commit of the source. */
  @Column('uuid') sourceId!: string;
  @Column('text') team!: string;
  @Column('bytea') request!: Buffer;
  @Column('bytea', { nullable: true }) result!: Buffer | null;
  @Column('timestamptz', { default: () => 'now()' }) createdAt!: Date;
  /** Renewed by the worker that waits. */
  @Column('timestamptz') wantedUntil!: Date;
  /** Renewed by the worker that reads it. Null until one does. */
  @Column('timestamptz', { nullable: true }) claimedUntil!: Date | null;
}
