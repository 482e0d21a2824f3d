import { Module } from '@nestjs/common';
import { Settings } from '../../infra/settings/settings.js';
import { OutboxModule } from '../webhooks/outbox.module.js';
import { Memberships } from './access/memberships.js';
import { MembershipsRepository } from './access/memberships.repository.js';
import { ReadersController } from './access/readers.controller.js';
import { Readers } from './access/readers.js';
import { ReadersRepository } from './access/readers.repository.js';
import { BlobBackends } from './blobs/blob-backends.js';
import { BlobStore } from './blobs/blob-store.js';
import { BlobsRepository } from './blobs/blobs.repository.js';
import { ChangesRepository } from './changes.repository.js';
import { ChildrenWriter } from './children-writer.js';
import { ChildrenRepository } from './children.repository.js';
import { ChunkReader } from './chunk-reader.js';
import { DocumentPagesRepository } from './document-pages.repository.js';
import { DocumentWriter } from './document-writer.js';
import { DocumentsController } from './documents.controller.js';
import { DocumentsRepository } from './documents.repository.js';
import { DocumentsService } from './documents.service.js';
import { FeedEpochsRepository } from './feed-epochs.repository.js';
import { FeedWriter } from './feed-writer.js';
import { FeedController } from './feed.controller.js';
import { FeedService } from './feed.service.js';
import { ChunkFeed } from './following/chunk-feed.js';
import { Followers } from './following/followers.js';
import { FollowersRepository } from './following/followers.repository.js';
import { FullChunks } from './full-chunks.js';
import { KnowledgeBasesRepository } from './knowledge-bases.repository.js';
import { LargeTextsRepository } from './large-texts.repository.js';
import { ReadingsRepository } from './readings.repository.js';
import { Rechunker } from './rechunker.js';
import { StoredDocuments } from './stored-documents.js';
import { StoredExtractions } from './stored-extractions.js';
import { TextSplitJob } from './text-split-job.js';
import { TextsRepository } from './texts.repository.js';
import { TwinsRepository } from './twins.repository.js';

@Module({
  imports: [OutboxModule],
  controllers: [DocumentsController, FeedController, ReadersController],
  providers: [
    DocumentsService,
    FeedService,
    ChangesRepository,
    ChildrenRepository,
    ChildrenWriter,
    ChunkReader,
    LargeTextsRepository,
    DocumentPagesRepository,
    DocumentWriter,
    DocumentsRepository,
    FeedEpochsRepository,
    FeedWriter,
    FullChunks,
    ChunkFeed,
    Followers,
    FollowersRepository,
    KnowledgeBasesRepository,
    Memberships,
    MembershipsRepository,
    Readers,
    ReadersRepository,
    ReadingsRepository,
    Rechunker,
    StoredDocuments,
    StoredExtractions,
    TextSplitJob,
    TextsRepository,
    TwinsRepository,
    BlobStore,
    BlobsRepository,
    {
      provide: BlobBackends,
      inject: [Settings],
      useFactory: (settings: Settings) => BlobBackends.openForWriting(settings),
    },
  ],
  exports: [
    ChunkFeed,
    BlobBackends,
    BlobStore,
    ChildrenWriter,
    DocumentWriter,
    DocumentsService,
    FeedService,
    FeedWriter,
    FullChunks,
    Followers,
    Memberships,
    Readers,
    Rechunker,
    StoredDocuments,
    StoredExtractions,
  ],
})
export class DocumentsModule {}
