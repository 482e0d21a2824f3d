import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { StoredChunk } from './document.entities.js';

/** As the triggers on `texts` have it, which alone write this table. */
export const LARGE_TEXT_BYTES = 65_536;

/** A chunk of a large text, which can be read without the rest. */
@Entity('large_text_chunks')
@Index('large_text_chunks_by_id', ['id'])
export class LargeTextChunk {
  @PrimaryColumn('uuid') documentId!: string;
  @PrimaryColumn('integer') position!: number;
  @Column('uuid') id!: string;
  /** What it adds to a page. */
  @Column('integer') bytes!: number;
  @Column('jsonb') span!: StoredChunk;
  /** The span's range of the Markdown. */
  @Column('bytea') body!: Buffer;
}
