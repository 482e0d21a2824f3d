import { Module } from '@nestjs/common';
import { DocumentsModule } from '../documents/documents.module.js';
import { HealthController } from './health.controller.js';
import { MetricsController } from './metrics.controller.js';
import { Readiness } from './readiness.js';
import { Maintenance } from './maintenance/maintenance.js';

@Module({
  imports: [DocumentsModule],
  controllers: [HealthController, MetricsController],
  providers: [Readiness, Maintenance],
})
export class OperationsModule {}
