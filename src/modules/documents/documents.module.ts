import { Module } from '@nestjs/common';
import { Settings } from '../../infra/settings/settings.js';
import { BlobStore } from './blobs/blob-store.js';
import { BlobsRepository } from './blobs/blobs.repository.js';
import { BlobBackends } from './blobs/blob-backends.js';
import { DocumentsController } from './documents.controller.js';
import { DocumentsService } from './documents.service.js';
import { FeedController } from './feed.controller.js';
import { FeedService } from './feed.service.js';

@Module({
  controllers: [DocumentsController, FeedController],
  providers: [
    DocumentsService,
    FeedService,
    BlobStore,
    BlobsRepository,
    {
      provide: BlobBackends,
      inject: [Settings],
      useFactory: (settings: Settings) => BlobBackends.openForWriting(settings),
    },
  ],
  exports: [BlobBackends, BlobStore],
})
export class DocumentsModule {}
