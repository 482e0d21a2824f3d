import { Injectable } from '@nestjs/common';
import type { StoredExtraction, SyncResources } from '../../engine/sync/sync-run.js';
import { Database } from '../../infra/database/database.js';
import { TextsRepository } from './texts.repository.js';
import { TwinsRepository } from './twins.repository.js';

const FILES_PER_LOOK_UP = 100;

type Found = Map<string, StoredExtraction>;

/** Finds what a tenant's documents were extracted to, for files with the same bytes. */
@Injectable()
export class StoredExtractions {
  constructor(
    private readonly database: Database,
    private readonly twins: TwinsRepository,
    private readonly texts: TextsRepository,
  ) {}

  /** It makes one look-up at a time. Files that ask meanwhile share the next. */
  finderFor(tenantId: string): SyncResources['findExtraction'] {
    let previous: Promise<unknown> = Promise.resolve();
    let gathering: { files: string[][]; found: Promise<Found> } | undefined;

    const startBatch = () => {
      const files: string[][] = [];
      const found = previous.then(() => {
        if (gathering?.files === files) gathering = undefined;
        return this.findMany(tenantId, files.flat());
      });
      // Neither an error nor the texts outlive their batch.
      previous = found.then(
        () => undefined,
        () => undefined,
      );
      return { files, found };
    };

    return async (recipes) => {
      if (!gathering || gathering.files.length === FILES_PER_LOOK_UP) gathering = startBatch();
      gathering.files.push(recipes);
      const found = await gathering.found;
      return recipes.map((recipe) => found.get(recipe)).find(Boolean);
    };
  }

  private async findMany(tenantId: string, recipes: string[]): Promise<Found> {
    const found: Found = new Map();
    const known = await this.twins.findByRecipes(this.database, tenantId, recipes);
    if (known.length === 0) return found;

    // A document and its text must be of one moment, which most look-ups need not pay for.
    return this.database.snapshot(async (sql) => {
      const hits = known.map(({ reusable }) => reusable.recipe);
      const twins = await this.twins.findByRecipes(sql, tenantId, hits);
      const ids = twins.map(({ id }) => id);
      const texts = await this.texts.findWithLayout(sql, ids);
      const textsById = new Map(texts.map((text) => [text.documentId, text]));
      for (const { id, mediaType, metadata, reusable } of twins) {
        const text = textsById.get(id);
        if (!text) continue;
        const { recipe, ...details } = reusable;
        const [markdown, layout] = [Buffer.from(text.markdown), text.layout ?? undefined];
        found.set(recipe, { ...details, mediaType, metadata, markdown, layout });
      }
      return found;
    });
  }
}
