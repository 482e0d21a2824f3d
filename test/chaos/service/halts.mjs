// A signal from outside seldom meets the few milliseconds that matter. So the harness names a point
// of a source's run, and the worker that comes to it first sends the signal to itself.
import { unlinkSync, writeSync } from 'node:fs';
import pg from 'pg';

const STDOUT = 1;
const HALF_SENT = 'halt before this value is sent';

let order;

/** Only one process can remove the order's token. */
function takeOrder(sourceId, points) {
  if (order?.sourceId !== sourceId || !points.includes(order.point)) return undefined;
  const taken = order;
  order = undefined;
  try {
    unlinkSync(taken.token);
    return taken;
  } catch {
    return undefined;
  }
}

function halt({ signal }) {
  writeSync(STDOUT, 'halted\n');
  process.kill(process.pid, signal);
}

const reportPassed = () => writeSync(STDOUT, 'passed\n');

/** The server has the statement's text and waits for its values, so it does not count as idle. */
function haltInStatement(transaction, taken) {
  const { bind } = pg.Connection.prototype;
  pg.Connection.prototype.bind = function (config) {
    if (config.values?.[0] === HALF_SENT) {
      pg.Connection.prototype.bind = bind;
      this.stream.uncork();
      halt(taken);
    }
    return bind.call(this, config);
  };
  return transaction.query('SELECT $1::text', [HALF_SENT]);
}

/** Halts the store's next commit when it has written everything and holds all its locks. */
function haltInTransaction({ progress, claim: { lease } }, taken) {
  const writeAndHalt = (work) => {
    delete lease.write;
    return lease.write(async (transaction) => {
      const result = await work(transaction);
      if (taken.point === 'in-statement') await haltInStatement(transaction, taken);
      else halt(taken);
      return result;
    });
  };
  // Only once its turn has come, or a heartbeat that is ahead of it would halt in its place.
  progress.inTurn = (commit) => {
    delete progress.inTurn;
    return progress.inTurn(() => {
      lease.write = writeAndHalt;
      return commit();
    });
  };
}

/** Halts a worker that holds another's file: before it has read it, or with the text in hand. */
async function installJobHalts(load) {
  const { ExtractionWorker } = await load('modules/runs/spreading/extraction-worker.js');
  const { read, perform } = ExtractionWorker.prototype;

  ExtractionWorker.prototype.perform = async function (job, stopping) {
    const taken = takeOrder(job.sourceId, ['start-of-job', 'end-of-job']);
    if (!taken) return perform.call(this, job, stopping);
    if (taken.point === 'start-of-job') halt(taken);
    else
      this.read = (...parameters) => {
        delete this.read;
        return read.apply(this, parameters).finally(() => halt(taken));
      };
    return perform.call(this, job, stopping).finally(reportPassed);
  };
}

export async function installHalts(load) {
  await installJobHalts(load);
  const { PostgresSyncStore } = await load('modules/runs/postgres-sync-store.js');
  const { commit, keys } = PostgresSyncStore.prototype;
  const points = ['before-commit', 'in-transaction', 'in-statement', 'after-commit'];

  PostgresSyncStore.prototype.commit = async function (outcomes, ...rest) {
    const taken = outcomes.length > 0 && takeOrder(this.sourceId, points);
    if (!taken) return commit.call(this, outcomes, ...rest);
    if (taken.point === 'before-commit') halt(taken);
    if (taken.point.startsWith('in-')) haltInTransaction(this, taken);
    try {
      await commit.call(this, outcomes, ...rest);
      if (taken.point === 'after-commit') halt(taken);
    } finally {
      reportPassed();
    }
  };

  PostgresSyncStore.prototype.keys = function (...parameters) {
    const taken = takeOrder(this.sourceId, ['before-prune']);
    if (taken) {
      halt(taken);
      reportPassed();
    }
    return keys.apply(this, parameters);
  };

  process.on('message', (message) => {
    order = message;
    process.send('armed');
  });
}
