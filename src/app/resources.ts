/**
 * What the providers' factories have opened. Where one of them fails, Nest gives back no app and
 * calls no hook, so the others, even those still opening, can be closed only from here.
 */
export class Resources {
  private readonly closers: (() => Promise<void>)[] = [];
  private isClosed = false;

  async open<T>(open: () => Promise<T>, close: (resource: T) => Promise<void>): Promise<T> {
    if (this.isClosed) throw new Error('The service has stopped.');
    const opening = open();
    this.closers.push(() => opening.then(close, () => undefined));
    return opening;
  }

  /** The last to be opened is closed first. */
  async close(): Promise<void> {
    this.isClosed = true;
    const closer = this.closers.pop();
    if (!closer) return;
    try {
      await closer();
    } finally {
      await this.close();
    }
  }
}
