import { Module } from '@nestjs/common';
import { APP_GUARD, APP_INTERCEPTOR } from '@nestjs/core';
import { ApiKeysRepository } from './api-keys.repository.js';
import { CallerController } from './caller.controller.js';
import { KeyRecheckInterceptor } from './key-recheck.interceptor.js';
import { KeyGuard } from './key.guard.js';
import { KeysController } from './keys.controller.js';
import { KeysService } from './keys.service.js';
import { TenantRights } from './tenant-rights.js';
import { RoutePolicy } from './route-policy.js';
import { TenantsRepository } from './tenants.repository.js';
import { TenantsService } from './tenants.service.js';

@Module({
  controllers: [CallerController, KeysController],
  providers: [
    ApiKeysRepository,
    KeysService,
    TenantRights,
    RoutePolicy,
    TenantsRepository,
    TenantsService,
    { provide: APP_GUARD, useClass: KeyGuard },
    { provide: APP_INTERCEPTOR, useClass: KeyRecheckInterceptor },
  ],
  exports: [KeysService, TenantRights, TenantsService],
})
export class AuthModule {}
