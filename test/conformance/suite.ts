import type { Connector } from '../../src/sdk/contract/connector.js';
import { changeChecks } from './change-checks.js';
import { listingChecks } from './listing-checks.js';
import type { ConformanceOptions } from './options.js';
import type { Remote } from './remote.js';
import { setupChecks } from './setup-checks.js';
import { faultSweep } from './sweep.js';
import { runCheck } from './trial.js';

export const checks = [...setupChecks, ...changeChecks, ...listingChecks];

/**
 * Declares the tests that every connector passes. Each starts a new, empty remote. An entry's
 * document is found by a marker in its text, so keys and extra documents are up to the connector.
 */
export function conformance(
  connector: Connector,
  startRemote: () => Remote | Promise<Remote>,
  options: ConformanceOptions = {},
) {
  describe(`${connector.type} conformance`, () => {
    for (const check of [...checks, faultSweep].filter(
      ({ appliesTo }) => appliesTo?.(options) ?? true,
    )) {
      const run = async () => runCheck(check, connector, await startRemote(), options);
      it(check.name, run, check.timeoutMs);
    }
  });
}
