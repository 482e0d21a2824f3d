import { Controller, Get, StreamableFile } from '@nestjs/common';
import { ApiProduces, ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import { Endpoint } from '../../infra/http/route.js';
import { CurrentCaller, type Caller } from '../auth/caller.js';
import { Database } from '../../infra/database/database.js';

const TEXT_FORMAT = 'text/plain; version=0.0.4; charset=utf-8';

@ApiTags('Service')
@Controller()
export class MetricsController {
  constructor(private readonly database: Database) {}

  @Get('metrics')
  @ApiProduces('text/plain')
  @Endpoint("The tenant's figures, for Prometheus", 200, z.string())
  async getMetrics(@CurrentCaller() { tenantId }: Caller) {
    const { readMetrics } = await import('./metrics.js');
    const text = await this.database.snapshot((sql) => readMetrics(sql, tenantId));
    return new StreamableFile(Buffer.from(text), { type: TEXT_FORMAT });
  }
}
