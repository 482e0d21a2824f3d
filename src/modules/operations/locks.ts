// Keys of advisory locks: any numbers, the same in every release.

/** Held by the one batch of upkeep that is under way. */
export const MAINTENANCE_LOCK = 7421;
/** Shared by backups, whose originals must stay until they are copied. */
export const BLOBS_LOCK = 7422;
