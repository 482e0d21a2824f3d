import { Module } from '@nestjs/common';
import { DocumentsModule } from '../documents/documents.module.js';
import { ConnectionsModule } from '../connections/connections.module.js';
import { HeldController } from './held.controller.js';
import { RunExecutor } from './run-executor.js';
import { RunQueue } from './run-queue.js';
import { RunWorker } from './run-worker.js';
import { RunsController } from './runs.controller.js';
import { RunsService } from './runs.service.js';
import { ProcessResources } from './sync-resources.js';

@Module({
  imports: [ConnectionsModule, DocumentsModule],
  controllers: [RunsController, HeldController],
  providers: [ProcessResources, RunExecutor, RunQueue, RunsService, RunWorker],
  exports: [ProcessResources, RunQueue, RunsService],
})
export class RunsModule {}
