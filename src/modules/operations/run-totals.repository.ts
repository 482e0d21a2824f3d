import { Injectable } from '@nestjs/common';
import type { Session } from '../../infra/database/database.js';
import { RunTotal } from '../../infra/database/entities/operations.entities.js';

@Injectable()
export class RunTotalsRepository {
  list({ entities }: Session, tenantId: string): Promise<RunTotal[]> {
    return entities.findBy(RunTotal, { tenantId });
  }
}
