import { Module } from '@nestjs/common';
import { DeliveryWorker } from './delivery-worker.js';
import { Outbox } from './outbox.js';
import { Sender } from './sender.js';
import { WebhooksController } from './webhooks.controller.js';
import { WebhooksService } from './webhooks.service.js';

@Module({
  controllers: [WebhooksController],
  providers: [DeliveryWorker, Outbox, Sender, WebhooksService],
  exports: [Outbox],
})
export class WebhooksModule {}
