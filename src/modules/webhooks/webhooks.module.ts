import { Module } from '@nestjs/common';
import { DeliveryWorker } from './delivery-worker.js';
import { Sender } from './sender.js';
import { WebhooksController } from './webhooks.controller.js';
import { WebhooksService } from './webhooks.service.js';

@Module({
  controllers: [WebhooksController],
  providers: [DeliveryWorker, Sender, WebhooksService],
})
export class WebhooksModule {}
