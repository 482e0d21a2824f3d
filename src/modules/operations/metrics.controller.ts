import { Controller, Get, StreamableFile } from '@nestjs/common';
import { ApiProduces, ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import { Database } from '../../infra/database/database.js';
import { SourcesRepository } from '../../infra/database/sources.repository.js';
import { Endpoint } from '../../infra/http/route.js';
import { CurrentCaller, type Caller } from '../auth/caller.js';
import { DestinationViews } from '../destinations/destination-views.js';
import { FeedService } from '../documents/feed.service.js';
import { ExtractionJobs } from '../runs/spreading/extraction-jobs.js';
import { RunTotalsRepository } from './run-totals.repository.js';

const TEXT_FORMAT = 'text/plain; version=0.0.4; charset=utf-8';

@ApiTags('Service')
@Controller()
export class MetricsController {
  constructor(
    private readonly database: Database,
    private readonly sources: SourcesRepository,
    private readonly feed: FeedService,
    private readonly totals: RunTotalsRepository,
    private readonly destinations: DestinationViews,
    private readonly extractions: ExtractionJobs,
  ) {}

  @Get('metrics')
  @ApiProduces('text/plain')
  @Endpoint("Get the tenant's metrics in the Prometheus format", 200, z.string())
  async getMetrics(@CurrentCaller() { tenantId }: Caller) {
    const { readMetrics } = await import('./metrics.js');
    const { sources, feed, totals, destinations, extractions } = this;
    const text = await this.database.snapshot((sql) =>
      readMetrics({ sql, tenantId, sources, feed, totals, destinations, extractions }),
    );
    return new StreamableFile(Buffer.from(text), { type: TEXT_FORMAT });
  }
}
