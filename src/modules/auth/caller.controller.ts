import { Controller, Get } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Endpoint } from '../../infra/http/route.js';
import { CurrentCaller, ForOperatorOrAdmins, Scoped, type Caller } from './caller.js';
import { callerSchema, type CallerView } from './key.schemas.js';
import { TenantsService } from './tenants.service.js';

@ApiTags('Keys')
@ForOperatorOrAdmins()
@Scoped()
@Controller('v1/caller')
export class CallerController {
  constructor(private readonly tenants: TenantsService) {}

  @Get()
  @Endpoint('See what the key of this request may manage', 200, callerSchema)
  async getCaller(@CurrentCaller() caller: Caller | undefined): Promise<CallerView> {
    if (!caller) return { role: 'operator', tenant: null, knowledgeBases: null };
    const { name } = await this.tenants.get(caller.tenantId);
    return { role: 'admin', tenant: name, knowledgeBases: caller.knowledgeBases };
  }
}
