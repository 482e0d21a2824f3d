import { Global, Module, type DynamicModule } from '@nestjs/common';
import { BaseUrl } from '../infra/http/base-url.js';
import { Database } from '../infra/database/database.js';
import { Notifications } from '../infra/database/notifications.js';
import { Vault } from '../infra/secrets/vault.js';
import { Settings } from '../infra/settings/settings.js';
import { ConnectorCatalog } from '../modules/connections/connector-catalog.js';
import { Log } from '../infra/log/log.js';
import type { Platform } from './platform.js';

@Global()
@Module({})
export class PlatformModule {
  static of(platform: Platform): DynamicModule {
    const providers = [
      { provide: Settings, useValue: platform.settings },
      { provide: Log, useValue: platform.log },
      { provide: Database, useValue: platform.database },
      { provide: Notifications, useValue: platform.notifications },
      { provide: Vault, useValue: platform.vault },
      { provide: ConnectorCatalog, useValue: platform.catalog },
      BaseUrl,
    ];
    return { module: PlatformModule, providers, exports: providers };
  }
}
