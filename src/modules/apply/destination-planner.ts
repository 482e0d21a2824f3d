import { Injectable } from '@nestjs/common';
import type { JsonObject } from '../../base/json.js';
import { Database } from '../../infra/database/database.js';
import { invalid } from '../../infra/http/api-error.js';
import { masked } from '../../infra/secrets/config-secrets.js';
import type { Setup } from '../destinations/destination-connections.js';
import { DestinationFinder } from '../destinations/destination-finder.js';
import { DestinationRemoval } from '../destinations/destination-removal.js';
import { DestinationsService } from '../destinations/destinations.service.js';
import { EMBEDDING } from '../destinations/embedding/embedding-config.js';
import { SetupValidator } from '../destinations/setup-validator.js';
import type { Origin } from '../sources/sources.service.js';
import type { DeclaredDestination } from './apply.schemas.js';
import { listChanges, type Side } from './changes.js';
import type { Planner, Task } from './planner.js';

function toSide(
  settings: { name: string; paused: boolean },
  { type, config, embedding }: Setup,
): Side {
  return {
    real: { ...settings, config, embedding },
    shown: { ...settings, config: masked(type, config), embedding: masked(EMBEDDING, embedding) },
  };
}

/** A patch keeps what it leaves out, and a file does not. */
function toWholePatch(saved: JsonObject, wanted: JsonObject): JsonObject {
  return { ...Object.fromEntries(Object.keys(saved).map((field) => [field, null])), ...wanted };
}

@Injectable()
export class DestinationPlanner implements Planner<DeclaredDestination> {
  readonly kind = 'destination';

  constructor(
    private readonly database: Database,
    private readonly service: DestinationsService,
    private readonly validator: SetupValidator,
    private readonly finder: DestinationFinder,
    private readonly removal: DestinationRemoval,
  ) {}

  async plan(tenantId: string, declared: DeclaredDestination, origin: Origin): Promise<Task> {
    const { service, database, finder } = this;
    const { type, externalId, name = externalId } = declared;
    const wanted = await this.validator.accept(tenantId, declared);
    const [known] = await finder.list(database, tenantId, externalId);
    const paused = declared.paused ?? known?.paused ?? false;
    if (!known) {
      const perform = async () =>
        (await service.create(tenantId, { ...declared, paused }, { ...origin, applied: true })).id;
      return { action: 'create', externalId, type, id: null, changes: [], perform };
    }

    for (const path of ['type', 'knowledgeBase'] as const) {
      const message = `This cannot be changed from ${known[path]}. To create a new destination, give it another externalId`;
      if (known[path] !== declared[path]) throw invalid([{ path, message }]);
    }
    const { id } = known;
    const saved = await database.withSession((sql) => finder.findSetup(sql, tenantId, id));
    const changes = listChanges(
      toSide({ name: known.name, paused: known.paused }, saved),
      toSide({ name, paused }, wanted),
    );
    const config = toWholePatch(saved.config, declared.config);
    const embedding = toWholePatch(saved.embedding, declared.embedding);
    const perform = async () => {
      await service.update(tenantId, id, { name, config, embedding }, origin);
      if (paused !== known.paused) await service.setPaused(tenantId, id, paused);
    };
    const action = changes.length > 0 ? 'update' : 'unchanged';
    return { action, externalId, type, id, changes, perform };
  }

  /** The table stays in its store. */
  async planPrune(tenantId: string): Promise<Task[]> {
    const all = await this.finder.list(this.database, tenantId);
    return all.flatMap(({ id, type, externalId, applied }) => {
      if (!applied || externalId === null) return [];
      const perform = () => this.removal.remove(tenantId, id, false);
      return { action: 'delete', externalId, type, id, changes: [], perform };
    });
  }
}
