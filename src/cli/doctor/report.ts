import { toErrorInfo, type ErrorInfo } from '../../base/errors.js';
import type { Rules } from '../../engine/sync/filter.js';
import { Checks, type Connect, type Finding } from './checks.js';

export const CHECKS = ['test', 'load', 'stability', 'poll', 'snapshot', 'fetch'] as const;

export type Result = Finding & { check: (typeof CHECKS)[number]; seconds: number };

function toFailure(error: ErrorInfo): Finding {
  return { verdict: 'failed', detail: `error: ${error.code}`, errors: [error] };
}

/** After a failed test, the other checks would only repeat its error. */
export async function* runChecks(
  connect: Connect,
  rules: Rules,
  maxItems: number,
): AsyncIterable<Result> {
  const checks = new Checks(connect, rules, maxItems);
  for (const check of CHECKS) {
    const start = performance.now();
    const finding = await checks[check]().catch((error: unknown) => toFailure(toErrorInfo(error)));
    yield { check, ...finding, seconds: (performance.now() - start) / 1000 };
    if (check === 'test' && finding.verdict === 'failed') return;
  }
}

export function formatResult({ check, verdict, seconds, detail }: Result): string {
  return `${check.padEnd(10)} ${verdict.padEnd(8)} ${seconds.toFixed(1).padStart(5)} s  ${detail}`;
}
