import { IANAZone } from 'luxon';
import { quoted } from '../../sdk/families/atlassian/site.js';

const HOUR_MS = 3_600_000;
const WESTMOST_OFFSET = -12 * 60;

/**
 * JQL reads a time as whole minutes on the wall clock of the account's zone. Near a change of the
 * clocks that is ambiguous, so this takes the reading that cannot lie after `time`.
 */
export function jqlTime(time: Date, zoneName: string | undefined): string {
  const zone = IANAZone.create(zoneName ?? '');
  const nearby = [-3, 3].map((hours) => zone.offset(time.getTime() + hours * HOUR_MS));
  const offset = zone.isValid ? Math.min(...nearby) : WESTMOST_OFFSET;
  const wallClock = new Date(time.getTime() + offset * 60_000);
  return wallClock.toISOString().slice(0, 16).replace('T', ' ');
}

/** In order of key, which no edit changes. */
export function jqlFor(project: string, condition?: string, updatedSince?: string): string {
  const clauses = [
    `project = ${quoted(project)}`,
    condition && `(${condition})`,
    updatedSince && `updated >= ${quoted(updatedSince)}`,
  ];
  return `${clauses.filter(Boolean).join(' AND ')} ORDER BY key ASC`;
}
