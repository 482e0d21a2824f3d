import { Injectable } from '@nestjs/common';
import type { JsonObject } from '../../base/json.js';
import { acceptConfig } from '../../infra/http/accept-config.js';
import { invalid } from '../../infra/http/api-error.js';
import type { Configurable } from '../../infra/secrets/config-marks.js';
import { masked } from '../../infra/secrets/config-secrets.js';
import { Vault } from '../../infra/secrets/vault.js';
import { DestinationCatalog } from './destination-catalog.js';
import type { Setup } from './destination-connections.js';
import { EMBEDDING, embeddingConfig } from './embedding/embedding-config.js';

type Given = { type: string; config?: JsonObject; embedding?: JsonObject };

/** Turns a destination as a user sends it into one that can be used: valid, and with its secrets. */
@Injectable()
export class SetupValidator {
  constructor(
    private readonly vault: Vault,
    private readonly catalog: DestinationCatalog,
  ) {}

  /** Fields that are left out, and secrets that are masked, are those of `saved`. */
  async accept(tenantId: string, given: Given, saved?: Setup): Promise<Setup> {
    const type = this.catalog.find(given.type);
    if (!type) {
      const types = this.catalog.all.map((store) => store.type).join(', ');
      throw invalid([{ path: 'type', message: `Must be one of ${types}` }]);
    }
    if (saved && saved.type !== type) {
      const message = 'This cannot be changed. Create another destination instead';
      throw invalid([{ path: 'type', message }]);
    }

    const accept = async (kind: Configurable, field: 'config' | 'embedding') => {
      const before = saved?.[field];
      const draft = { ...(before && masked(kind, before)), ...given[field] };
      return (
        await acceptConfig(kind, draft, { vault: this.vault, tenantId, field, saved: before })
      ).config;
    };
    const config = await accept(type, 'config');
    const embedding = embeddingConfig.parse(await accept(EMBEDDING, 'embedding'));
    return { ...saved, tenantId, type, config, embedding };
  }
}
