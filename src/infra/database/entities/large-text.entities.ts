import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

/** A longer text is stored in blocks. The index `texts_to_split` has the same number. */
export const LARGE_TEXT_BYTES = 65_536;

/** A stretch of a large text, which can be read without the rest. */
@Entity('text_blocks')
export class TextBlock {
  @PrimaryColumn('uuid') documentId!: string;
  /** From 0. */
  @PrimaryColumn('integer') number!: number;
  /** Compressed with Brotli. */
  @Column('bytea') body!: Buffer;
}

@Entity('large_text_chunks')
@Index('large_text_chunks_by_position', ['documentId', 'position'])
export class LargeTextChunk {
  @PrimaryColumn('uuid') documentId!: string;
  @PrimaryColumn('uuid') id!: string;
  @Column('integer') position!: number;
  /** Its range of the Markdown, in bytes. */
  @Column('integer') start!: number;
  @Column('integer') length!: number;
  /** The rest of the stored chunk as JSON, which PostgreSQL need not parse. */
  @Column('text') details!: string;
}
