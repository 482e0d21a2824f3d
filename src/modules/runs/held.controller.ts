import { Body, Controller, Get, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import {
  decodeCursor,
  pageOf,
  pageQuerySchema,
  toPage,
  type PageQuery,
} from '../../infra/http/paging.js';
import { Endpoint, Id } from '../../infra/http/route.js';
import { CurrentCaller, type Caller } from '../auth/caller.js';
import { Database } from '../../infra/database/database.js';
import { Absences } from '../documents/absences.js';
import { documentView } from '../documents/document-views.js';
import { documentSchema } from '../documents/document.schemas.js';
import { findSource } from '../connections/find-source.js';
import { ANY_REASON } from '../../engine/sync/store.js';
import { runSchema } from './run.schemas.js';
import { RunsService } from './runs.service.js';

const through = z
  .int()
  .min(0)
  .describe('Stands for all deletions that were held when it was given out');
const heldSchema = pageOf(documentSchema).extend({ total: z.int(), through }).meta({ id: 'Held' });
const approvalSchema = z.strictObject({ through }).meta({ id: 'Approval' });

@ApiTags('Runs')
@Controller('v1/sources/:id/held')
export class HeldController {
  constructor(
    private readonly database: Database,
    private readonly runs: RunsService,
  ) {}

  @Get()
  @Endpoint('List the documents whose deletion is held', 200, heldSchema)
  listHeld(
    @CurrentCaller() caller: Caller,
    @Id('source') id: string,
    @Query({ schema: pageQuerySchema }) { limit, cursor }: PageQuery,
  ) {
    return this.database.snapshot(async (sql) => {
      await findSource(sql, caller.tenantId, id);
      const absences = new Absences(sql, id);
      const rows = await absences.unapproved(decodeCursor(cursor, z.int()) ?? 0, limit + 1);
      const page = toPage(
        rows,
        limit,
        ({ number }) => number,
        (row) => documentView(row),
      );
      return { ...page, ...(await absences.summary()) };
    });
  }

  @Post('approve')
  @Endpoint(
    'Delete exactly the listed documents, if a new snapshot still lacks them',
    202,
    runSchema,
  )
  approveHeld(
    @CurrentCaller() caller: Caller,
    @Id('source') id: string,
    @Body({ schema: approvalSchema }) approval: z.infer<typeof approvalSchema>,
  ) {
    const request = { kind: 'sync', trigger: 'manual', options: { prune: true } } as const;
    return this.runs.request(caller.tenantId, id, request, (sql) =>
      new Absences(sql, id).approve(ANY_REASON, approval.through),
    );
  }
}
