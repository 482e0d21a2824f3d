import { Module } from '@nestjs/common';
import { RunsModule } from '../../runs/runs.module.js';
import { PushUrlsRepository } from './push-urls.repository.js';
import { PushWorker } from './push-worker.js';
import { PushController } from './push.controller.js';
import { PushService } from './push.service.js';

@Module({
  imports: [RunsModule],
  controllers: [PushController],
  providers: [PushService, PushUrlsRepository, PushWorker],
})
export class PushModule {}
