import { Module } from '@nestjs/common';
import { DocumentsModule } from '../documents/documents.module.js';
import { HealthController } from './health.controller.js';
import { MetricsController } from './metrics.controller.js';
import { Readiness } from '../../infra/database/readiness.js';
import { RunTotalsRepository } from './run-totals.repository.js';
import { MaintenanceScheduleRepository } from './maintenance/maintenance-schedule.repository.js';
import { Maintenance } from './maintenance/maintenance.js';

@Module({
  imports: [DocumentsModule],
  controllers: [HealthController, MetricsController],
  providers: [Readiness, Maintenance, MaintenanceScheduleRepository, RunTotalsRepository],
})
export class OperationsModule {}
