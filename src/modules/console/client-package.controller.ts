import { readFile } from 'node:fs/promises';
import { Controller, Get, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { ApiError } from '../../infra/http/api-error.js';
import { IgnoresUnknownInput } from '../../infra/http/unknown-input.interceptor.js';
import { Public } from '../auth/caller.js';

const TARBALL = new URL('../../../dist/headwater-client.tgz', import.meta.url);

/** Hands `npm install` the client that fits this service. npm sends no key. */
@ApiExcludeController()
@Public()
@IgnoresUnknownInput()
@Controller()
export class ClientPackageController {
  @Get('headwater-client.tgz')
  async getPackage(@Res({ passthrough: true }) reply: FastifyReply) {
    const tarball = await readFile(TARBALL).catch(() => undefined);
    if (!tarball) {
      throw new ApiError(404, 'not_found', 'The client is not packed. Run "npm run build".');
    }
    // An upgrade changes what is at this URL.
    void reply.headers({ 'content-type': 'application/gzip', 'cache-control': 'no-cache' });
    return tarball;
  }
}
