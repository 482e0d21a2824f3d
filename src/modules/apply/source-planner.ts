import { Injectable } from '@nestjs/common';
import { Database } from '../../infra/database/database.js';
import type { Source } from '../../infra/database/entities/source.entity.js';
import { SourcesRepository } from '../../infra/database/sources.repository.js';
import { invalid } from '../../infra/http/api-error.js';
import { masked } from '../../infra/secrets/config-secrets.js';
import type { Connector, JsonObject } from '../../sdk/contract/connector.js';
import { Connections } from '../connections/connections.js';
import { SourceFinder } from '../connections/source-finder.js';
import { ConfigValidator } from '../sources/config-validator.js';
import { SourceConfigs } from '../sources/source-configs.js';
import { patchSettings, toNewSettings } from '../sources/source-patch.js';
import { SourceRemoval } from '../sources/source-removal.js';
import { SOURCE_DEFAULTS, type NewSource } from '../sources/source.schemas.js';
import { checkLanguages, SourcesService, type Origin } from '../sources/sources.service.js';
import type { DeclaredSource } from './apply.schemas.js';
import { listChanges, type Side } from './changes.js';
import type { Planner, Task } from './planner.js';

/** A file is the whole source: a setting that is taken out of it goes back to its default. */
function withDefaults(connector: Connector, declared: DeclaredSource, known?: Source) {
  const { type, config, externalId, knowledgeBase = SOURCE_DEFAULTS.knowledgeBase } = declared;
  const settings = toNewSettings(connector, { name: externalId, ...declared });
  // A source from before this setting would be read again whole, which its file has not asked for.
  const keepsExtraction = known && !known.applied && !declared.extraction;
  return {
    ...settings,
    type,
    config,
    knowledgeBase,
    deletion: { mode: undefined, ...settings.deletion },
    extraction: keepsExtraction ? known.extraction : settings.extraction,
  } satisfies NewSource;
}

function toSide(connector: Connector, settings: object, config: JsonObject): Side {
  return {
    real: { ...settings, config },
    shown: { ...settings, config: masked(connector, config) },
  };
}

@Injectable()
export class SourcePlanner implements Planner<DeclaredSource> {
  readonly kind = 'source';

  constructor(
    private readonly database: Database,
    private readonly service: SourcesService,
    private readonly validator: ConfigValidator,
    private readonly configs: SourceConfigs,
    private readonly connections: Connections,
    private readonly finder: SourceFinder,
    private readonly removal: SourceRemoval,
    private readonly sources: SourcesRepository,
  ) {}

  async plan(tenantId: string, declared: DeclaredSource, origin: Origin): Promise<Task> {
    const { service, database } = this;
    const { type, externalId } = declared;
    const connector = service.requireConnector(type);
    const known = await service.findKnown(tenantId, declared, origin);
    if (known && known.type !== type) {
      const message = `This cannot be changed from ${known.type}. To create a new source, give it another externalId`;
      throw invalid([{ path: 'type', message }]);
    }
    const wanted = withDefaults(connector, declared, known);
    checkLanguages(wanted.extraction);
    const given = await this.validator.accept(database, tenantId, connector, declared.config);
    if (!known) {
      const perform = () => service.create(tenantId, wanted, { ...origin, applied: true });
      return { action: 'create', externalId, type, id: null, changes: [], perform };
    }

    const { knowledgeBase } = await this.finder.find(database, tenantId, known.id);
    const before = { ...patchSettings(known, {}), knowledgeBase };
    const after = { ...patchSettings(known, wanted), knowledgeBase: wanted.knowledgeBase };
    const changes = listChanges(
      toSide(connector, before, this.connections.toTarget(known).config),
      toSide(connector, after, this.configs.merge(known, given.config, origin.grants)),
    );
    const action = changes.length > 0 ? 'update' : 'unchanged';
    // Even without a change, the source learns where its file is and what that says.
    const perform = () => service.update(tenantId, known.id, wanted, origin);
    return { action, externalId, type, id: known.id, changes, perform };
  }

  async planPrune(tenantId: string): Promise<Task[]> {
    const made = await this.database.withSession((sql) =>
      this.sources.findBy(sql, { tenantId, applied: true, deleting: false }),
    );
    return made.flatMap(({ id, type, externalId }) => {
      if (externalId === null) return [];
      const perform = () => this.removal.remove(tenantId, id);
      return { action: 'delete', externalId, type, id, changes: [], perform };
    });
  }
}
