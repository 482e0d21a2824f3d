import { Controller, Delete, Get, Param, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Endpoint, Id } from '../../../infra/http/route.js';
import { CurrentCaller, Public, Scoped, type Caller } from '../../auth/caller.js';
import { SourceFinder } from '../../connections/source-finder.js';
import { pushPath } from './push-route.js';
import { acceptedSchema, createdPushUrlSchema, pushUrlSchema } from './push.schemas.js';
import { PushService } from './push.service.js';

const OF_SOURCE = 'v1/sources/:id/push-url';

@ApiTags('Push')
@Scoped(SourceFinder)
@Controller()
export class PushController {
  constructor(private readonly pushes: PushService) {}

  @Post(OF_SOURCE)
  @Endpoint('Create the secret URL that starts a sync', 201, createdPushUrlSchema)
  createPushUrl(@CurrentCaller() { tenantId }: Caller, @Id('source') id: string) {
    return this.pushes.create(tenantId, id);
  }

  @Get(OF_SOURCE)
  @Endpoint('See whether a source has a push URL, and when it was called', 200, pushUrlSchema)
  getPushUrl(@CurrentCaller() { tenantId }: Caller, @Id('source') id: string) {
    return this.pushes.get(tenantId, id);
  }

  @Post(`${OF_SOURCE}/rotate`)
  @Endpoint("Replace a source's push URL", 200, createdPushUrlSchema)
  rotatePushUrl(@CurrentCaller() { tenantId }: Caller, @Id('source') id: string) {
    return this.pushes.rotate(tenantId, id);
  }

  @Delete(OF_SOURCE)
  @Endpoint("Remove a source's push URL", 204)
  deletePushUrl(@CurrentCaller() { tenantId }: Caller, @Id('source') id: string) {
    return this.pushes.remove(tenantId, id);
  }

  @Post(pushPath(':token'))
  @Public()
  @Endpoint("Ask for a sync. The request's body is ignored", 202, acceptedSchema)
  async push(@Param('token') token: string) {
    await this.pushes.accept(token);
    return { accepted: true };
  }
}
