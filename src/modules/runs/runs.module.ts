import { Module } from '@nestjs/common';
import { AuthModule } from '../auth/auth.module.js';
import { ConnectionsModule } from '../connections/connections.module.js';
import { DocumentsModule } from '../documents/documents.module.js';
import { OutboxModule } from '../webhooks/outbox.module.js';
import { AbsencesRepository } from './absences.repository.js';
import { GroupRefresher } from './groups/group-refresher.js';
import { HeldController } from './held.controller.js';
import { SyncStoreServices } from './postgres-sync-store.js';
import { OcrPages } from './rereading/ocr-pages.js';
import { OcrPagesRepository } from './rereading/ocr-pages.repository.js';
import { OcrWorker } from './rereading/ocr-worker.js';
import { Rereader } from './rereading/rereader.js';
import { UpgradeWorker } from './rereading/upgrade-worker.js';
import { RunClaimer } from './run-claimer.js';
import { RunExecutor } from './run-executor.js';
import { RunLifecycle } from './run-lifecycle.js';
import { RunLogsRepository } from './run-logs.repository.js';
import { RunQueue } from './run-queue.js';
import { RunRetention } from './run-retention.js';
import { RunWorker } from './run-worker.js';
import { RunsController } from './runs.controller.js';
import { RunsRepository } from './runs.repository.js';
import { RunsService } from './runs.service.js';
import { SourceHealth } from './source-health.js';
import { ExtractionJobs } from './spreading/extraction-jobs.js';
import { ExtractionJobsRepository } from './spreading/extraction-jobs.repository.js';
import { ExtractionWorker } from './spreading/extraction-worker.js';
import { Parsers } from './spreading/parsers.js';
import { Peers } from './spreading/peers.js';
import { Spreader } from './spreading/spreader.js';
import { WorkersRepository } from './spreading/workers.repository.js';
import { ProcessResources } from './sync-resources.js';

@Module({
  imports: [AuthModule, ConnectionsModule, DocumentsModule, OutboxModule],
  controllers: [RunsController, HeldController],
  providers: [
    AbsencesRepository,
    SyncStoreServices,
    GroupRefresher,
    RunClaimer,
    RunLifecycle,
    SourceHealth,
    RunLogsRepository,
    RunRetention,
    RunsRepository,
    ProcessResources,
    RunExecutor,
    RunQueue,
    RunsService,
    RunWorker,
    OcrPages,
    OcrPagesRepository,
    OcrWorker,
    Rereader,
    UpgradeWorker,
    ExtractionJobs,
    ExtractionJobsRepository,
    ExtractionWorker,
    Parsers,
    Peers,
    Spreader,
    WorkersRepository,
  ],
  exports: [
    ExtractionJobs,
    OcrPages,
    ProcessResources,
    RunLifecycle,
    RunRetention,
    RunQueue,
    RunsService,
    SourceHealth,
  ],
})
export class RunsModule {}
