type Release = () => void;

/** A first-come, first-served share of something scarce: download slots, or bytes. */
export class Budget {
  private used = 0;
  private readonly waiting: { amount: number; grant(): void }[] = [];

  constructor(private readonly capacity: number) {}

  /** More than the whole capacity is granted alone. */
  async take(wanted = 1): Promise<Release> {
    const amount = Math.min(wanted, this.capacity);
    await new Promise<void>((grant) => {
      this.waiting.push({ amount, grant });
      this.serve();
    });
    return () => {
      this.used -= amount;
      this.serve();
    };
  }

  private serve(): void {
    for (let next = this.waiting[0]; next; next = this.waiting[0]) {
      if (this.used + next.amount > this.capacity) return;
      this.used += next.amount;
      this.waiting.shift();
      next.grant();
    }
  }
}
