import { Body, Controller, Get, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import { ABSENCE_REASONS } from '../../engine/sync/deletion-guard.js';
import { Database } from '../../infra/database/database.js';
import {
  decodeCursor,
  pageOf,
  pageQuerySchema,
  toPage,
  type PageQuery,
} from '../../infra/http/paging.js';
import { Endpoint, Id } from '../../infra/http/route.js';
import { CurrentCaller, Scoped, type Caller } from '../auth/caller.js';
import { SourceFinder } from '../connections/source-finder.js';
import { documentView } from '../documents/document-views.js';
import { documentSchema } from '../documents/document.schemas.js';
import { StoredDocuments } from '../documents/stored-documents.js';
import { AbsencesRepository } from './absences.repository.js';
import { runSchema } from './run.schemas.js';
import { RunsService } from './runs.service.js';
import { SourceHealth } from './source-health.js';

const through = z
  .int()
  .min(0)
  .describe('Identifies all the deletions that were held when this list was read');
const reason = z.enum(ABSENCE_REASONS).describe('Why the document would be deleted');
const heldSchema = pageOf(documentSchema.extend({ reason }).meta({ id: 'HeldDocument' }))
  .extend({
    total: z.int(),
    reasons: z.array(z.object({ reason, count: z.int() })).describe('The total, by reason'),
    approved: z.int().describe('Deletions that are approved, and that no sync has carried out yet'),
    through,
  })
  .meta({ id: 'Held' });
const approvalSchema = z.strictObject({ through }).meta({ id: 'Approval' });

@ApiTags('Runs')
@Scoped(SourceFinder)
@Controller('v1/sources/:id/held')
export class HeldController {
  constructor(
    private readonly database: Database,
    private readonly runs: RunsService,
    private readonly finder: SourceFinder,
    private readonly documents: StoredDocuments,
    private readonly absences: AbsencesRepository,
    private readonly health: SourceHealth,
  ) {}

  @Get()
  @Endpoint('List the documents whose deletion is held', 200, heldSchema)
  listHeld(
    @CurrentCaller() caller: Caller,
    @Id('source') id: string,
    @Query({ schema: pageQuerySchema }) { limit, cursor }: PageQuery,
  ) {
    return this.database.snapshot(async (sql) => {
      await this.finder.find(sql, caller.tenantId, id);
      const after = decodeCursor(cursor, z.int()) ?? 0;
      const rows = await this.documents.listHeld(sql, id, after, limit + 1);
      const page = toPage(
        rows,
        limit,
        ({ number }) => number,
        (row) => ({ ...documentView(row), reason: row.reason }),
      );
      const { held, approved, through } = await this.absences.count(sql, id);
      const reasons = await this.absences.countHeldByReason(sql, id);
      return { ...page, total: held, reasons, approved, through };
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
      this.health.approveDeletions(sql, id, approval.through),
    );
  }
}
