import { Module } from '@nestjs/common';
import { DeliveriesRepository } from './deliveries.repository.js';
import { Outbox } from './outbox.js';

/** Without controllers, as importing those would reorder the routes in the OpenAPI document. */
@Module({ providers: [DeliveriesRepository, Outbox], exports: [Outbox] })
export class OutboxModule {}
