import { Controller, Get } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import { Public } from '../auth/caller.js';
import { ApiError } from '../../infra/http/api-error.js';
import { Endpoint } from '../../infra/http/route.js';
import { IgnoresUnknownInput } from '../../infra/http/unknown-input.interceptor.js';
import { Readiness } from '../../infra/database/readiness.js';
import { Queues } from '../../infra/jobs/queues.js';

const okSchema = z.object({ status: z.literal('ok') });

@ApiTags('Service')
@Public()
@IgnoresUnknownInput()
@Controller()
export class HealthController {
  constructor(
    private readonly readiness: Readiness,
    private readonly queues: Queues,
  ) {}

  @Get('health')
  @Endpoint('Check that the process is alive', 200, okSchema)
  getHealth() {
    return { status: 'ok' };
  }

  @Get('ready')
  @Endpoint('Check that requests can be served', 200, okSchema)
  async getReadiness() {
    const [hasDatabase, hasQueue] = await Promise.all([
      this.readiness.isReady(),
      this.queues.isWorking(),
    ]);
    if (!hasDatabase) throw new ApiError(503, 'not_ready', 'The database does not answer.');
    if (!hasQueue) throw new ApiError(503, 'not_ready', 'The queue does not work.');
    return { status: 'ok' };
  }
}
