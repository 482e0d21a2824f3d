import { Body, Controller, Get, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import {
  decodeCursor,
  pageOf,
  pageQuerySchema,
  toPage,
  type PageQuery,
} from '../../infra/http/paging.js';
import { BaseUrl } from '../../infra/http/base-url.js';
import { Endpoint } from '../../infra/http/route.js';
import {
  CurrentCaller,
  ForOperatorOrAdmins,
  Scoped,
  WaitsForRemote,
  type Caller,
} from '../auth/caller.js';
import type { Connector } from '../../sdk/contract/connector.js';
import { configSchemaOf } from '../../infra/secrets/config-marks.js';
import { sealingKeyOf } from '../../infra/secrets/sealed-boxes.js';
import { Vault } from '../../infra/secrets/vault.js';
import { ConnectorCatalog } from '../connections/connector-catalog.js';
import { CALLBACK_PATH } from '../connections/oauth-apps.service.js';
import { SourceFinder } from '../connections/source-finder.js';
import {
  choiceSchema,
  connectorSchema,
  draftSchema,
  previewedSchema,
  previewRequestSchema,
  testResultSchema,
  traceSchema,
  type Draft,
  type PreviewRequest,
} from './diagnostics.schemas.js';
import { DiagnosticsService } from './diagnostics.service.js';
import { SOURCE_DEFAULTS } from './source.schemas.js';

const sealingKeySchema = z
  .object({ algorithm: z.literal('crypto_box_seal'), publicKey: z.base64() })
  .meta({ id: 'SealingKey' });

function connectorView(connector: Connector, redirectUri: string) {
  const { type, title, description, capabilities } = connector;
  return {
    type,
    title,
    description,
    configSchema: configSchemaOf(connector),
    capabilities,
    reloadEvery: connector.reloadEvery ?? SOURCE_DEFAULTS.reloadEvery,
    folderField: connector.folderField ?? null,
    redirectUri: capabilities.includes('oauth') ? redirectUri : null,
  };
}

@ApiTags('Connectors')
@Scoped(SourceFinder, 'sourceId')
@Controller('v1')
export class ConnectorsController {
  constructor(
    private readonly catalog: ConnectorCatalog,
    private readonly diagnostics: DiagnosticsService,
    private readonly vault: Vault,
    private readonly baseUrl: BaseUrl,
  ) {}

  @Get('connectors')
  @ForOperatorOrAdmins()
  @Endpoint('List the connectors', 200, pageOf(connectorSchema))
  listConnectors(@Query({ schema: pageQuerySchema }) { limit, cursor }: PageQuery) {
    const start = decodeCursor(cursor, z.int().min(0)) ?? 0;
    const toView = (connector: Connector) =>
      connectorView(connector, this.baseUrl.of(CALLBACK_PATH));
    return toPage(this.catalog.all.slice(start), limit, () => start + limit, toView);
  }

  @Post('connectors/:type/test')
  @WaitsForRemote()
  @Endpoint('Test a config', 200, testResultSchema)
  async testConfig(
    @CurrentCaller() caller: Caller,
    @Param('type') type: string,
    @Body({ schema: draftSchema }) draft: Draft,
  ) {
    return this.diagnostics.test(await this.diagnostics.draftTarget(caller.tenantId, type, draft));
  }

  @Post('connectors/:type/discover')
  @WaitsForRemote()
  @Endpoint('List what a config can choose from', 200, pageOf(choiceSchema))
  async discoverChoices(
    @CurrentCaller() caller: Caller,
    @Param('type') type: string,
    @Body({ schema: draftSchema }) draft: Draft,
  ) {
    const target = await this.diagnostics.discoveryTarget(caller.tenantId, type, draft);
    return { data: await this.diagnostics.discover(target), nextCursor: null };
  }

  @Post('connectors/:type/preview')
  @WaitsForRemote()
  @Endpoint('Show the first documents as they would be stored', 200, pageOf(previewedSchema))
  async previewConfig(
    @CurrentCaller() caller: Caller,
    @Param('type') type: string,
    @Body({ schema: previewRequestSchema }) request: PreviewRequest,
  ) {
    const target = await this.diagnostics.draftTarget(caller.tenantId, type, request);
    return { data: await this.diagnostics.preview(target, request), nextCursor: null };
  }

  @Post('connectors/:type/trace')
  @WaitsForRemote()
  @Endpoint('Make one test read and show its requests and records', 200, traceSchema)
  async traceConfig(
    @CurrentCaller() caller: Caller,
    @Param('type') type: string,
    @Body({ schema: draftSchema }) draft: Draft,
  ) {
    return this.diagnostics.trace(await this.diagnostics.draftTarget(caller.tenantId, type, draft));
  }

  @Get('sealing-key')
  @Endpoint('Get the public key for sealed secrets', 200, sealingKeySchema)
  async getSealingKey(@CurrentCaller() caller: Caller) {
    return {
      algorithm: 'crypto_box_seal',
      publicKey: await sealingKeyOf(this.vault, caller.tenantId),
    };
  }
}
