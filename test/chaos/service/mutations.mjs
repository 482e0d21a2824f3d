/** Faults put into the loaded product on purpose, to show that the harness notices them. */
export const MUTATIONS = {
  async 'no-lease-check'(load) {
    const { Lease } = await load('modules/runs/lease.js');
    Lease.prototype.write = function (work) {
      return this.database.transaction(async (transaction) => {
        await transaction.query(
          'UPDATE sources SET lease_expires_at = now() + make_interval(secs => $2) WHERE id = $1',
          [this.source.id, this.seconds],
        );
        return work(transaction);
      });
    };
  },

  async 'prune-after-partial-listing'(load) {
    const { Listing } = await load('engine/sync/listing.js');
    const { read } = Listing.prototype;
    Listing.prototype.read = function (pages) {
      return read.call(this, pages).catch((error) => {
        if (error.code === 'cursor_expired') throw error;
      });
    };
  },
};
