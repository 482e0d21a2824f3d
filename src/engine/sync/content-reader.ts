import type { Extraction } from '../extraction/extraction.js';
import {
  extractContent,
  keepContent,
  type ExtractingRun,
  type ReceivedFile,
} from './extract-content.js';
import type { ExtractedContent } from './outcome.js';
import { toRecipes, type Recipes } from './recipe.js';
import type { StoredDocument } from './store.js';
import type { SyncRun } from './sync-run.js';

/** Gives a run's files their content: from a stored file with equal bytes, or else from a parser. */
export class ContentReader {
  /** By recipe, the files that are being read or wait for their commit, which no look-up finds. */
  private readonly uncommitted = new Map<string, Promise<ExtractedContent | undefined>>();

  constructor(private readonly run: ExtractingRun & Pick<SyncRun, 'counts'>) {}

  /** The caller calls what this adds to `releases` once the content is committed or given up. */
  async read(
    file: ReceivedFile,
    stored: StoredDocument | undefined,
    releases: (() => void)[],
  ): Promise<ExtractedContent> {
    const recipes = toRecipes(this.run.source, file);
    // A reindex trusts no stored text.
    if (!recipes || stored?.stale) return this.extract(file, recipes);

    const key = recipes.withScans;
    const first = this.uncommitted.get(key);
    if (first) {
      const content = await first;
      if (!content?.reusable) return this.extract(file, recipes);
      this.run.counts.reused += 1;
      return content;
    }
    const reading = this.reuseOrExtract(file, recipes);
    this.uncommitted.set(
      key,
      reading.catch(() => undefined),
    );
    releases.push(() => this.uncommitted.delete(key));
    return reading;
  }

  private async reuseOrExtract(file: ReceivedFile, recipes: Recipes): Promise<ExtractedContent> {
    const found = await this.run.resources.findExtraction([
      recipes.withoutScans,
      recipes.withScans,
    ]);
    if (!found) return this.extract(file, recipes);
    const content = await keepContent(this.run, file, recipes, {
      ...found,
      chunks: await this.chunk(found),
    });
    this.run.counts.reused += 1;
    return content;
  }

  private extract(file: ReceivedFile, recipes: Recipes | undefined): Promise<ExtractedContent> {
    this.run.counts.extracted += 1;
    return extractContent(this.run, file, recipes);
  }

  /** Stored chunks carry their document's ids, and may follow another source's settings. */
  private async chunk({ markdown, layout }: Pick<Extraction, 'markdown' | 'layout'>) {
    const { source, resources, signal } = this.run;
    const { maxChars, chunkOptions } = source;
    if (maxChars === null || markdown.length === 0) return [];
    const settings = { ...chunkOptions, maxChars };
    return resources.extractor.chunk({ markdown, layout, settings }, signal);
  }
}
