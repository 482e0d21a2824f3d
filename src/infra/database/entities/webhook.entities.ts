import { Column, Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import type { ErrorInfo } from '../../../base/errors.js';
import { Tenant } from './auth.entities.js';

export const DEFAULT_EVENTS = [
  'changes.ready',
  'run.ended',
  'deletions.held',
  'source.needs_attention',
] as const;
export const EVENT_TYPES = [
  ...DEFAULT_EVENTS,
  'source.stale',
  'source.recovered',
  'destination.failing',
  'destination.recovered',
  'destination.ready',
] as const;
export const TEST_EVENT = 'webhook.test';
export const DELIVERY_STATUSES = ['pending', 'delivered', 'failed'] as const;

export type EventType = (typeof EVENT_TYPES)[number];
export type DeliveryStatus = (typeof DELIVERY_STATUSES)[number];

@Entity('webhooks')
@Index('webhooks_by_tenant', ['tenantId'])
export class Webhook {
  @PrimaryColumn('uuid') id!: string;

  @Column('uuid')
  @ForeignKey(() => Tenant, { name: 'webhooks_tenant' })
  tenantId!: string;

  @Column('text') url!: string;
  @Column('text', { array: true }) events!: EventType[];
  /** Null hears of all. */
  @Column('text', { nullable: true }) knowledgeBase!: string | null;
  @Column('text') encryptedSecret!: string;
  /** While a worker is sending to it, no other does. */
  @Column('timestamptz', { nullable: true }) busyUntil!: Date | null;
  @Column('timestamptz', { nullable: true }) lastAttemptAt!: Date | null;
  @Column('jsonb', { nullable: true }) lastError!: ErrorInfo | null;
  @Column('timestamptz', { default: () => 'now()' }) createdAt!: Date;
}

@Entity('deliveries')
@Index('deliveries_by_webhook', ['webhookId', 'number'])
@Index('deliveries_by_age', ['createdAt'])
@Index('deliveries_due', ['webhookId', 'nextAttemptAt'], { where: 'next_attempt_at IS NOT NULL' })
@Index('deliveries_open', ['webhookId', 'openFor'], { unique: true, where: 'open_for IS NOT NULL' })
export class Delivery {
  @PrimaryColumn('uuid') id!: string;
  @Column('bigint', { generated: 'increment' }) number!: number;

  @Column('uuid')
  @ForeignKey(() => Webhook, { name: 'deliveries_webhook', onDelete: 'CASCADE' })
  webhookId!: string;

  @Column('text') type!: EventType | typeof TEST_EVENT;
  @Column('jsonb') data!: Record<string, unknown>;
  @Column('text', { default: 'pending' }) status!: DeliveryStatus;
  /** The knowledge base whose further changes join this delivery while it is pending. */
  @Column('text', { nullable: true }) openFor!: string | null;
  /** Changes joined after the receiver may have seen it, so another must follow. */
  @Column('boolean', { default: false }) outdated!: boolean;
  @Column('integer', { default: 0 }) attempts!: number;
  /** Null unless it is pending. */
  @Column('timestamptz', { nullable: true }) nextAttemptAt!: Date | null;
  @Column('timestamptz', { nullable: true }) lastAttemptAt!: Date | null;
  @Column('integer', { nullable: true }) responseStatus!: number | null;
  @Column('jsonb', { nullable: true }) error!: ErrorInfo | null;
  @Column('timestamptz', { default: () => 'now()' }) createdAt!: Date;
}
