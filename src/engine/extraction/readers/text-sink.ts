const BATCH_CHARS = 65_536;

/** Collects output as UTF-8. Millions of small strings would take ten times the memory. */
export class TextSink {
  private readonly batches: Buffer[] = [];
  private pending = '';

  write(text: string): void {
    this.pending += text;
    if (this.pending.length < BATCH_CHARS) return;
    this.batches.push(Buffer.from(this.pending));
    this.pending = '';
  }

  finish(): Buffer {
    return Buffer.concat([...this.batches, Buffer.from(this.pending)]);
  }
}
