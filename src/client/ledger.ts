import type { Journal } from './journal.js';

/** One line of a journal. Its fields apply in this order. */
interface Entry {
  /** By id, the hash of what the store holds. Null while it may hold anything or nothing. */
  held?: Record<string, string | null>;
  /** Ids that a backfill has yet to name. */
  doubted?: string[];
  gone?: string[];
  /** Null begins a backfill. */
  cursor?: string | null;
}

const HEADER = '{"headwaterJournal":1}\n';
/** The journal is rewritten when it has grown by this much, or by its own size if that is more. */
const MIN_GROWTH = 1024 * 1024;

const lineOf = (entry: Entry) => `${JSON.stringify(entry)}\n`;

function entriesOf(text: string): Entry[] {
  const refusal =
    'The journal is damaged, or the file is not a journal. Start again with an empty store.';
  if (text !== '' && !text.startsWith(HEADER)) throw new Error(refusal);
  // What follows the last line break is a write that a crash cut short.
  const lines = text.split('\n').slice(1, -1);
  try {
    return lines.map((line) => JSON.parse(line) as Entry);
  } catch (cause) {
    throw new Error(refusal, { cause });
  }
}

/** The cursor and what a store holds. A LangChain store can neither list its ids nor be emptied. */
export class Ledger {
  cursor: string | undefined;
  readonly held: Map<string, string | null> = new Map();
  readonly doubted: Set<string> = new Set();
  private room = 0;

  private constructor(private readonly journal: Journal) {}

  static async open(journal: Journal): Promise<Ledger> {
    const ledger = new Ledger(journal);
    for (const entry of entriesOf(await journal.read())) ledger.apply(entry);
    await ledger.compact();
    return ledger;
  }

  async record(entry: Entry): Promise<void> {
    const line = lineOf(entry);
    await this.journal.append(line);
    this.apply(entry);
    this.room -= line.length;
    if (this.room < 0) await this.compact();
  }

  private apply({ held = {}, doubted = [], gone = [], cursor }: Entry): void {
    for (const [id, hash] of Object.entries(held)) {
      this.held.set(id, hash);
      if (hash !== null) this.doubted.delete(id);
    }
    for (const id of doubted) this.doubted.add(id);
    for (const id of gone) {
      this.held.delete(id);
      this.doubted.delete(id);
    }
    if (cursor !== undefined) this.cursor = cursor ?? undefined;
  }

  private async compact(): Promise<void> {
    const { held, doubted, cursor } = this;
    const text = HEADER + lineOf({ held: Object.fromEntries(held), doubted: [...doubted], cursor });
    await this.journal.replace(text);
    this.room = Math.max(text.length, MIN_GROWTH);
  }
}
