import { Column, Entity, ForeignKey, PrimaryColumn } from 'typeorm';
import { Tenant } from './auth.entities.js';

/** What OCR has read, by a file's bytes, so that neither a copy nor a restart reads it again. */
@Entity('ocr_pages')
export class OcrPage {
  @PrimaryColumn('uuid')
  @ForeignKey(() => Tenant, { name: 'ocr_pages_tenant', onDelete: 'CASCADE' })
  tenantId!: string;

  @PrimaryColumn('text') contentHash!: string;
  @PrimaryColumn('text') languages!: string;
  @PrimaryColumn('integer') page!: number;
  /** Null until the page has been read or given up. */
  @Column('text', { nullable: true }) text!: string | null;
  @Column('text', { nullable: true }) error!: string | null;
  @Column('integer') attempts!: number;
  /** Until then, one worker is reading it. Once it is read, this is when that ended. */
  @Column('timestamptz') claimedUntil!: Date;
}
