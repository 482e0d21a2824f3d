import { Module } from '@nestjs/common';
import { ConnectionsModule } from '../../connections/connections.module.js';
import { RunsModule } from '../../runs/runs.module.js';
import { PushUrlsRepository } from './push-urls.repository.js';
import { PushWorker } from './push-worker.js';
import { PushController } from './push.controller.js';
import { PushService } from './push.service.js';

@Module({
  imports: [ConnectionsModule, RunsModule],
  controllers: [PushController],
  providers: [PushService, PushUrlsRepository, PushWorker],
})
export class PushModule {}
