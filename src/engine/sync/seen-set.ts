const INITIAL_SLOTS = 1024;
const MAX_LOAD = 0.7;
const EMPTY = 0;

/** 52 of a document id's random bits, never 0. */
const digestOf = (id: string) => parseInt(id.slice(0, 8) + id.slice(-5), 16) + 1;

const CHECKSUM_RANGE = 2 ** 52;

/** The checksum of a set without this id. */
export const subtractId = (checksum: number, id: string): number =>
  (checksum + CHECKSUM_RANGE - digestOf(id)) % CHECKSUM_RANGE;

/**
 * The documents that a run has seen, in a hash table of 8 bytes a slot. Two ids that share a
 * digest can only keep a document that should go, never delete one that should stay.
 */
export class SeenSet {
  private slots = new Float64Array(INITIAL_SLOTS);
  size = 0;
  /** The same for the same ids, in whatever order they came. 0 for none. */
  checksum = 0;

  /** Returns whether the id is new. */
  add(id: string): boolean {
    const digest = digestOf(id);
    const slot = this.slotOf(digest);
    if (this.slots[slot] === digest) return false;
    this.slots[slot] = digest;
    this.size += 1;
    this.checksum = (this.checksum + digest) % CHECKSUM_RANGE;
    if (this.size > this.slots.length * MAX_LOAD) this.grow();
    return true;
  }

  has(id: string): boolean {
    return this.slots[this.slotOf(digestOf(id))] !== EMPTY;
  }

  private slotOf(digest: number): number {
    const mask = this.slots.length - 1;
    let slot = digest & mask;
    while (this.slots[slot] !== EMPTY && this.slots[slot] !== digest) slot = (slot + 1) & mask;
    return slot;
  }

  private grow(): void {
    const digests = this.slots;
    this.slots = new Float64Array(digests.length * 2);
    for (const digest of digests) {
      if (digest !== EMPTY) this.slots[this.slotOf(digest)] = digest;
    }
  }
}
