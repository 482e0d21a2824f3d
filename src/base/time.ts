const ISO_LIKE =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:[.,]\d+)?)?) ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?)?$/i;
const WITH_MONTH_NAME =
  /^(?=.*\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec))(?=.*\b\d\d?\b)/i;
const ZONE = /\b(Z|UTC?|GMT|[ECMP][SD]T)\b|:\d\d ?[+-]\d\d:?\d\d/i;

/** Zones that feeds use although RFC 822 does not list them. */
const OFFSETS: Record<string, string> = {
  BST: '+0100',
  CET: '+0100',
  CEST: '+0200',
  EET: '+0200',
  EEST: '+0300',
  MSK: '+0300',
  JST: '+0900',
  KST: '+0900',
  AEST: '+1000',
  AEDT: '+1100',
};

/** Unix time in seconds stays below this until the year 5138. */
export const LEAST_MILLISECONDS = 1e11;

function millisecondsOf(text: string): number {
  if (/^\d{9,13}(\.\d+)?$/.test(text)) {
    return Number(text) < LEAST_MILLISECONDS ? Number(text) * 1000 : Number(text);
  }
  const [, day, time = '00:00', zone = 'Z'] = ISO_LIKE.exec(text) ?? [];
  if (day) {
    const offset = /^[+-]/.test(zone) ? zone.replace(':', '').padEnd(5, '0') : 'Z';
    return Date.parse(`${day}T${time.replace(',', '.')}${offset}`);
  }
  if (text.length > 80 || !WITH_MONTH_NAME.test(text)) return NaN;
  const zoned = text.replace(/\b[A-Z]{3,4}$/, (name) => OFFSETS[name] ?? name);
  return Date.parse(ZONE.test(zoned) ? zoned : `${zoned} UTC`);
}

/**
 * ISO 8601 for a time written as ISO 8601, SQL, RFC 822 or Unix time. One without a zone is taken
 * as UTC. What is ambiguous, like 01/02/2024, gives undefined.
 */
export function isoTimeOf(written: unknown): string | undefined {
  if (typeof written !== 'string' && typeof written !== 'number') return undefined;
  const time = new Date(millisecondsOf(String(written).trim()));
  return time.getUTCFullYear() <= 9999 ? time.toISOString() : undefined;
}
