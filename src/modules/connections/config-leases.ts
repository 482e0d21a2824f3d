import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Database } from '../../infra/database/database.js';
import { ConfigLeasesRepository } from './config-leases.repository.js';

/** Outlasts a request for tokens even if no renewal gets through. */
const LEASE_SECONDS = 30;
const RENEW_EVERY_MS = 5000;
const FIRST_PAUSE_MS = 25;
const LONGEST_PAUSE_MS = 500;

/** Gives a config to one worker at a time. Neither holding nor waiting takes up a connection. */
@Injectable()
export class ConfigLeases {
  constructor(
    private readonly database: Database,
    private readonly leases: ConfigLeasesRepository,
  ) {}

  /** The signal ends the wait for the lease, but never the work. */
  async hold(id: string, signal: AbortSignal, work: () => Promise<void>): Promise<void> {
    const { database, leases } = this;
    const holder = randomUUID();
    let pauseMs = FIRST_PAUSE_MS;
    while (!(await leases.take(database, id, holder, LEASE_SECONDS))) {
      await sleep(pauseMs, undefined, { signal }).catch(() => signal.throwIfAborted());
      pauseMs = Math.min(pauseMs * 2, LONGEST_PAUSE_MS);
    }

    const renew = () => leases.renew(database, id, holder, LEASE_SECONDS).catch(() => undefined);
    const renewals = setInterval(() => void renew(), RENEW_EVERY_MS).unref();
    try {
      await work();
    } finally {
      clearInterval(renewals);
      // A lease that cannot be released expires.
      await leases.release(database, id, holder).catch(() => undefined);
    }
  }
}
