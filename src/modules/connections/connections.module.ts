import { Module } from '@nestjs/common';
import { Connections } from './connections.js';
import { SourceFinder } from './source-finder.js';

@Module({ providers: [Connections, SourceFinder], exports: [Connections, SourceFinder] })
export class ConnectionsModule {}
