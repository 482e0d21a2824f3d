import {
  Column,
  Entity,
  ForeignKey,
  Index,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  Unique,
} from 'typeorm';
import { Tenant } from './auth.entities.js';
import type { ChunkSpan } from '../../../engine/chunking/chunk-span.js';
import type { Layout } from '../../../engine/chunking/layout.js';
import type { Access, JsonObject } from '../../../sdk/contract/connector.js';
import type { ErrorInfo } from '../../../base/errors.js';
import type { Warning } from '../../../engine/extraction/extraction.js';
import type { Original } from '../../../engine/sync/outcome.js';
import type { DocumentStatus } from '../../../engine/sync/item-errors.js';
import type { DocumentRecord, Learned } from '../../../engine/sync/revise.js';
import type { Absence as GuardedAbsence } from '../../../engine/sync/deletion-guard.js';

@Entity('knowledge_bases')
@Unique('knowledge_bases_name', ['tenantId', 'name'])
export class KnowledgeBase {
  @PrimaryGeneratedColumn() id!: number;

  @Column('uuid')
  @ForeignKey(() => Tenant, { name: 'knowledge_bases_tenant' })
  tenantId!: string;

  @Column('text') name!: string;
  /** The feed's newest sequence number, and that of the newest tombstone that was cleared. */
  @Column('bigint', { default: 0 }) lastSeq!: number;
  @Column('bigint', { default: 0 }) clearedSeq!: number;
}

@Entity('documents')
@Index('documents_by_key', { synchronize: false })
@Index('documents_by_name', { synchronize: false })
@Index('documents_not_ready', { synchronize: false })
@Index('documents_to_retry', { synchronize: false })
@Index('documents_by_recipe', { synchronize: false })
@Index('documents_by_blob', ['contentHash'], { where: "original = 'blob'" })
@Index('documents_by_parent', ['parentId'], { where: 'parent_id IS NOT NULL' })
@Index('documents_needing_reindex', ['sourceId'], { where: 'needs_reindex' })
@Index('documents_awaiting_ocr', { synchronize: false })
export class Document implements DocumentRecord {
  @PrimaryColumn('uuid') id!: string;
  @Column('uuid') sourceId!: string;
  @Column('uuid', { nullable: true }) parentId!: string | null;
  @Column({ type: 'text', collation: 'C' }) key!: string;
  @Column('text', { nullable: true }) path!: string | null;
  @Column('text') title!: string;
  @Column('text', { nullable: true }) url!: string | null;
  @Column('jsonb') metadata!: JsonObject;
  /** As the connector knows it. Where it does not, the source's fixed list applies. */
  @Column('jsonb', { nullable: true }) access!: Access | null;
  @Column('jsonb') learned!: Learned;
  @Column('text') fingerprint!: string;
  @Column('text') listingHash!: string;
  @Column('text', { nullable: true }) mediaType!: string | null;
  @Column('bigint', { nullable: true }) size!: number | null;
  @Column('text', { nullable: true }) contentHash!: string | null;
  @Column('text', { nullable: true }) markdownHash!: string | null;
  @Column('text', { nullable: true }) original!: Original;
  @Column('text') status!: DocumentStatus;
  @Column('jsonb', { nullable: true }) error!: ErrorInfo | null;
  @Column('jsonb', { default: [] }) warnings!: Warning[];
  @Column('text', { nullable: true }) screening!: string | null;
  @Column('integer', { default: 0 }) readerVersion!: number;
  @Column('boolean', { default: false }) needsReindex!: boolean;
  /** The item, while a transient error keeps it from being fetched, or its children from being stored. */
  @Column('text', { nullable: true }) encryptedRetry!: string | null;
  @Column('timestamptz', { nullable: true }) updatedAt!: Date | null;
  @Column('timestamptz') syncedAt!: Date;
  /** The part of the source that lists it, where the connector names one. */
  @Column('text', { nullable: true }) partId!: string | null;
  @Column('boolean', { default: false }) repeated!: boolean;
  /** When it first had content. Null is before any loss. */
  @Column('timestamptz', { nullable: true }) servedAt!: Date | null;
}

export type StoredChunk = Omit<ChunkSpan, 'hash'> & { id: string };

/** Apart from the documents, so that comparing and listing read narrow rows. */
@Entity('texts')
@Index('texts_to_split', { synchronize: false })
export class Text {
  @PrimaryColumn('uuid') documentId!: string;
  /** Null for a text in `text_blocks`, whose chunks are in `large_text_chunks`. */
  @Column('text', { nullable: true }) markdown!: string | null;
  @Column('integer', { nullable: true }) bytesInBlocks!: number | null;
  @Column('integer', { nullable: true }) maxChars!: number | null;
  /** The other settings that it was chunked by. Null stands for their defaults. */
  @Column('text', { nullable: true }) chunkOptions!: string | null;
  @Column('jsonb', { nullable: true }) layout!: Layout | null;
  @Column('jsonb') chunks!: StoredChunk[];
}

/** A document that has gone from its source and is not deleted yet. */
@Entity('absences')
@Index('absences_by_source', ['sourceId', 'number'])
export class Absence {
  @PrimaryColumn('uuid') documentId!: string;
  @Column('uuid') sourceId!: string;
  @Column('bigint', { generated: 'increment' }) number!: number;
  @Column('text') reason!: GuardedAbsence['reason'];
  @Column('text', { default: 'absent' }) state!: GuardedAbsence['state'];
  @Column('timestamptz', { nullable: true }) approvedAt!: Date | null;
}

@Entity('changes')
@Index('changes_by_seq', ['knowledgeBaseId', 'isChunk', 'seq'])
@Index('changes_by_detail_seq', ['knowledgeBaseId', 'detailSeq'], {
  where: 'detail_seq IS NOT NULL',
})
@Index('changes_tombstones', ['deletedAt'], { where: 'deleted_at IS NOT NULL' })
export class Change {
  @PrimaryColumn('uuid') documentId!: string;
  /** Of the document itself, or of one of its chunks. */
  @PrimaryColumn('uuid') id!: string;
  @PrimaryColumn('integer') knowledgeBaseId!: number;
  @Column('boolean') isChunk!: boolean;
  @Column('bigint') seq!: number;
  /** Of a later change that only `detail=full` shows. */
  @Column('bigint', { nullable: true }) detailSeq!: number | null;
  @Column('timestamptz', { nullable: true }) deletedAt!: Date | null;
}
