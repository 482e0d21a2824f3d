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

  /** A job's result is taken for that of any later job with the same file name. */
  async 'late-job-result'(load) {
    const { ExtractionJobs } = await load('modules/runs/spreading/extraction-jobs.js');
    const { handOver } = ExtractionJobs.prototype;
    const results = new Map();
    ExtractionJobs.prototype.handOver = async function (input, ...rest) {
      const result = results.get(input.name) ?? (await handOver.call(this, input, ...rest));
      results.set(input.name, result);
      return result;
    };
  },

  async 'prune-after-partial-listing'(load) {
    const { Listing } = await load('engine/sync/listing.js');
    const { read } = Listing.prototype;
    async function* endQuietly(pages) {
      try {
        yield* pages;
      } catch (error) {
        if (error.code === 'cursor_expired') throw error;
      }
    }
    Listing.prototype.read = function (pages, ...rest) {
      return read.call(this, endQuietly(pages), ...rest);
    };
  },

  /** As in 0.1.0, each run decides afresh, against the size of the source at its start. */
  async 'released-guard'(load) {
    await mutateStore(load, (store) => {
      const { run } = store.baselines;
      Object.defineProperty(store, 'baselines', { value: { snapshot: run, listing: run, run } });
      const count = store.countAbsences.bind(store);
      store.countAbsences = async () => {
        const { absent, held, approved } = await count();
        return { absent: absent + held, held: 0, approved };
      };
      readHeldAs(store, async () => 'absent');
    });
  },

  /** As in 0.1.0, an approval covers whatever is absent when its run comes. */
  async 'blanket-approval'(load) {
    await mutateStore(load, (store) =>
      readHeldAs(store, async () => ((await store.countAbsences()).approved ? 'approved' : 'held')),
    );
  },

  /** As in 0.1.0, a snapshot prunes, and does not fetch the keys that the store lacks. */
  async 'one-way-snapshot'(load) {
    const { Listing } = await load('engine/sync/listing.js');
    const { listKeys } = await load('engine/sync/snapshot.js');
    const { reload } = Listing.prototype;
    Listing.prototype.reload = async function () {
      if (this.isReloadDue() || !this.run.connection.snapshot) return reload.call(this);
      this.loaded = await listKeys(this.run);
      for (const gap of this.loaded.gaps) this.noteGap(gap);
    };
  },
};

/** Changes the store of every run, of whichever class it is. */
async function mutateStore(load, mutate) {
  const { Listing } = await load('engine/sync/listing.js');
  const { catchUp } = Listing.prototype;
  Listing.prototype.catchUp = function () {
    mutate(this.run.store);
    return catchUp.call(this);
  };
}

function readHeldAs(store, chooseState) {
  const absentKeys = store.absentKeys.bind(store);
  store.absentKeys = async function* () {
    const state = await chooseState();
    const misread = (key) =>
      key.absence.state === 'held' ? { ...key, absence: { ...key.absence, state } } : key;
    for await (const keys of absentKeys()) yield keys.map(misread);
  };
}
