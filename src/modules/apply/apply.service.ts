import { Injectable } from '@nestjs/common';
import { ApiError, invalid, type FieldError } from '../../infra/http/api-error.js';
import type { Origin } from '../sources/sources.service.js';
import type { ApplyRequest, Plan, PlanStep } from './apply.schemas.js';
import { DestinationPlanner } from './destination-planner.js';
import type { Planner, Task } from './planner.js';
import { SourcePlanner } from './source-planner.js';

/** What the command line knows of the entries, in their order. */
export interface Origins {
  sources?: Origin[];
  destinations?: Origin[];
}

interface Planned {
  tasks: (Task & Pick<PlanStep, 'kind'>)[];
  errors: FieldError[];
}

function toFieldErrors(error: unknown, under: string): FieldError[] {
  if (!(error instanceof ApiError) || error.status >= 500) throw error;
  const errors = error.extra.errors ?? [{ path: '', message: error.message }];
  return errors.map(({ path, message }) => ({ path: path ? `${under}.${path}` : under, message }));
}

async function planAll<Declared extends { externalId: string }>(
  planner: Planner<Declared>,
  entries: Declared[],
  { tenantId, prune, origins }: { tenantId: string; prune?: boolean; origins?: Origin[] },
): Promise<Planned> {
  const { kind } = planner;
  const tasks: Task[] = [];
  const errors: FieldError[] = [];
  const seen = new Set<string>();
  for (const [index, entry] of entries.entries()) {
    try {
      if (seen.has(entry.externalId)) {
        const message = `An earlier ${kind} already has the externalId "${entry.externalId}". Give each its own`;
        throw invalid([{ path: 'externalId', message }]);
      }
      seen.add(entry.externalId);
      tasks.push(await planner.plan(tenantId, entry, origins?.[index] ?? {}));
    } catch (error) {
      errors.push(...toFieldErrors(error, `${kind}s.${index}`));
    }
  }
  const made = prune ? await planner.planPrune(tenantId) : [];
  tasks.push(...made.filter(({ externalId }) => !seen.has(externalId)));
  return { tasks: tasks.map((task) => ({ ...task, kind })), errors };
}

/** Makes a tenant's sources and destinations match their description. */
@Injectable()
export class ApplyService {
  constructor(
    private readonly sources: SourcePlanner,
    private readonly destinations: DestinationPlanner,
  ) {}

  /** Everything is planned before anything is stored, so an error in one entry changes nothing. */
  async apply(tenantId: string, request: ApplyRequest, origins: Origins = {}): Promise<Plan> {
    const { sources = [], destinations = [], prune, dryRun } = request;
    const planned = [
      await planAll(this.sources, sources, { tenantId, prune, origins: origins.sources }),
      await planAll(this.destinations, destinations, {
        tenantId,
        prune,
        origins: origins.destinations,
      }),
    ];
    const errors = planned.flatMap(({ errors }) => errors);
    if (errors.length > 0) throw invalid(errors);

    const steps: PlanStep[] = [];
    for (const task of planned.flatMap(({ tasks }) => tasks)) {
      const { action, kind, externalId, type, changes } = task;
      const createdId = dryRun ? undefined : await task.perform();
      steps.push({ action, kind, externalId, type, id: createdId ?? task.id, changes });
    }
    return { steps };
  }
}
