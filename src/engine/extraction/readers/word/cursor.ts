/** Reads values that follow each other. */
export class Cursor {
  private at = 0;

  constructor(private readonly bytes: Buffer) {}

  get isAtEnd(): boolean {
    return this.at >= this.bytes.length;
  }

  take(length: number): Buffer {
    if (this.at + length > this.bytes.length) throw new Error('one of its tables is cut short');
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  uint8(): number {
    return this.take(1).readUInt8();
  }

  uint16(): number {
    return this.take(2).readUInt16LE();
  }

  uint32(): number {
    return this.take(4).readUInt32LE();
  }

  /** Bytes after their count. */
  sized(): Buffer {
    return this.take(this.uint16());
  }

  /** Characters after their count. */
  text(): string {
    return this.take(this.uint16() * 2).toString('utf16le');
  }

  terminatedText(): string {
    const text = this.text();
    this.take(2);
    return text;
  }
}
