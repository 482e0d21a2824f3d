// An id is a 64-bit number, beyond what a float holds, and its upper bits are its time.

const DISCORD_EPOCH = 1_420_070_400_000;
const BITS_BELOW_TIME = 22n;

export const DAY_MS = 24 * 60 * 60_000;

export const snowflakeTime = (id: string) => Number(BigInt(id) >> BITS_BELOW_TIME) + DISCORD_EPOCH;

/** In UTC. */
export const toUtcDay = (time: number) => new Date(time).toISOString().slice(0, 10);

export const startOfDay = (time: number) => Math.floor(time / DAY_MS) * DAY_MS;

/** The id after which come all that were made at this time or later. */
export function idBefore(time: number): string {
  return time <= DISCORD_EPOCH
    ? '0'
    : String((BigInt(time - DISCORD_EPOCH) << BITS_BELOW_TIME) - 1n);
}

export const byId = (a: { id: string }, b: { id: string }) => Number(BigInt(a.id) - BigInt(b.id));
