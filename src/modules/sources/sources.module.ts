import { Module } from '@nestjs/common';
import { RunsModule } from '../runs/runs.module.js';
import { ConfigValidator } from './config-validator.js';
import { ConnectionsModule } from '../connections/connections.module.js';
import { ConnectorsController } from './connectors.controller.js';
import { ConsentsController } from './consents.controller.js';
import { ConsentsService } from './consents.service.js';
import { LocationDryRun } from './location-dry-run.js';
import { SourceRemoval } from './source-removal.js';
import { SourceViews } from './source-views.js';
import { SourcesController } from './sources.controller.js';
import { SourcesService } from './sources.service.js';
import { DiagnosticsService } from './diagnostics.service.js';

@Module({
  imports: [ConnectionsModule, RunsModule],
  controllers: [ConnectorsController, SourcesController, ConsentsController],
  providers: [
    ConfigValidator,
    ConsentsService,
    LocationDryRun,
    SourceRemoval,
    SourcesService,
    SourceViews,
    DiagnosticsService,
  ],
  exports: [SourceRemoval, SourcesService],
})
export class SourcesModule {}
