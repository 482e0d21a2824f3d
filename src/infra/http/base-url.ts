import type { AddressInfo, Server } from 'node:net';
import { Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { Settings } from '../settings/settings.js';

/** Where others reach this server. Never taken from a request's headers, which anyone can set. */
@Injectable()
export class BaseUrl {
  constructor(
    private readonly host: HttpAdapterHost,
    private readonly settings: Settings,
  ) {}

  of(path: string): string {
    const address = (this.host.httpAdapter.getHttpServer() as Server).address() as AddressInfo;
    return this.settings.publicUrl(address.port) + path;
  }
}
