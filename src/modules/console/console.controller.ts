import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { Controller, Get, Param, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { contentType } from 'mime-types';
import { ApiError, notFound } from '../../infra/http/api-error.js';
import { IgnoresUnknownInput } from '../../infra/http/unknown-input.interceptor.js';
import { Public } from '../auth/caller.js';
import { pageHeaders } from './page-headers.js';

const BUNDLE = new URL('../../../dist/console/', import.meta.url);
const ASSET_NAME = /^[\w-]+(\.[\w-]+)+$/;
/** Stands in index.html where the nonce of the page goes. */
const NONCE_MARK = '__STYLE_NONCE__';

const readBundled = (path: string) => readFile(new URL(path, BUNDLE)).catch(() => undefined);

/** The app keeps its routes after the `#`, so every other path is left to the API. */
@ApiExcludeController()
@Public()
@IgnoresUnknownInput()
@Controller()
export class ConsoleController {
  @Get()
  async getPage(@Res({ passthrough: true }) reply: FastifyReply) {
    const page = await readBundled('index.html');
    if (!page) {
      throw new ApiError(404, 'not_found', 'The console is not built. Run "npm run build".');
    }
    const nonce = randomBytes(16).toString('hex');
    void reply.headers(pageHeaders(nonce));
    return page.toString().replace(NONCE_MARK, nonce);
  }

  @Get('assets/:name')
  async getAsset(@Param('name') name: string, @Res({ passthrough: true }) reply: FastifyReply) {
    const asset = ASSET_NAME.test(name) && (await readBundled(`assets/${name}`));
    if (!asset) throw notFound('file');
    void reply.headers({
      'content-type': contentType(name) || 'application/octet-stream',
      // The name holds a hash of the content.
      'cache-control': 'public, max-age=31536000, immutable',
    });
    return asset;
  }
}
