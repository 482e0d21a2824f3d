import { ConnectorError } from '../../base/errors.js';
import { isRecord, valueAt } from '../../base/field-path.js';

const USUAL_NAME = /^(items|data|results?|records|values?|entries|rows|hits|nodes|edges|list)$/i;
const NEVER_RECORDS =
  /^_?(errors?|warnings?|links|meta|metadata|included|facets|paging|pagination)$/i;
const ALL_IS_WELL = /^(0*|200|ok|success(ful)?|none|null|false|no[ _]?errors?)\.?$/i;
const ERROR_FIELD = /^(errors?|err(or)?_?(messages?|msg|code|description|text)|exception|fault)$/i;
const STATUS_FIELD = /^(stat|status(_?code)?|code|result)$/i;
const BAD_STATUS = /error|fail|denied|limit|quota|invalid|unauthori|forbidden|^[45]\d\d$/i;
const MAX_DEPTH = 4;

type List = { path: string; name: string; length: number };

function listsIn(value: unknown, path: string, name: string, depth: number): List[] {
  if (Array.isArray(value)) {
    return value.length === 0 || value.some(isRecord) ? [{ path, name, length: value.length }] : [];
  }
  if (!isRecord(value) || depth === MAX_DEPTH) return [];
  return Object.entries(value)
    .filter(([field]) => !NEVER_RECORDS.test(field))
    .flatMap(([field, entry]) => {
      const step = /[.[\]]/.test(field) ? `["${field}"]` : `.${field}`;
      return listsIn(entry, (path + step).replace(/^\./, ''), field, depth + 1);
    });
}

function whatItHolds(body: unknown): string {
  const lists = listsIn(body, '', '', 0).map(({ path }) => path || '$');
  if (lists.length > 0) return `It has lists at: ${lists.slice(0, 10).join(', ')}.`;
  const fields = isRecord(body) ? Object.keys(body).slice(0, 20) : [];
  return `Its fields are: ${fields.join(', ') || 'none'}.`;
}

/** Where an answer holds its records. Undefined if it has no list; throws if it has several. */
export function findItemsPath(body: unknown): string | undefined {
  if (Array.isArray(body)) return '$';
  const lists = listsIn(body, '', '', 0);
  const usual = lists.filter(({ name }) => USUAL_NAME.test(name));
  const candidates = usual.length > 0 ? usual : lists;
  const filled = candidates.filter(({ length }) => length > 0);
  if (filled.length <= 1) return (filled[0] ?? candidates[0])?.path;
  throw new ConnectorError(
    'config',
    `The answer has several lists of records. ${whatItHolds(body)} Set "Items path" (itemsPath) to one of them.`,
  );
}

/** Undefined where the path names no list. */
export function recordsAt(body: unknown, path: string): unknown[] | undefined {
  const found = valueAt(body, path);
  const wildcard = path.indexOf('[*]');
  if (Array.isArray(found)) return (found as unknown[]).flat(wildcard < 0 ? 0 : 1);
  const groups = wildcard < 0 ? undefined : valueAt(body, path.slice(0, wildcard));
  const hasNoGroups =
    (Array.isArray(groups) || isRecord(groups)) && Object.keys(groups).length === 0;
  return hasNoGroups ? [] : undefined;
}

export function noRecords(body: unknown, itemsPath: string | undefined): ConnectorError {
  const reason = itemsPath
    ? `itemsPath "${itemsPath}" matches no list in the answer.`
    : 'The answer holds no list of records. Check the URL, or set "Items path" (itemsPath).';
  return new ConnectorError('config', `${reason} ${whatItHolds(body)}`);
}

const isWord = (said: unknown) => typeof said === 'string' || typeof said === 'number';

function isComplaint(said: unknown): boolean {
  if (isRecord(said)) return Object.keys(said).length > 0;
  return Boolean(said) && !(isWord(said) && ALL_IS_WELL.test(String(said).trim()));
}

/** Signs of an error that are too weak to refuse records for, but make an empty list doubtful. */
export function hintedError(body: unknown): string | undefined {
  const parts = isRecord(body) ? [body, body.meta, body.status].filter(isRecord) : [];
  const found = parts
    .flatMap((part) => Object.entries(part))
    .filter(([name, said]) => {
      if (ERROR_FIELD.test(name)) return [said].flat().some(isComplaint);
      return (
        isWord(said) &&
        STATUS_FIELD.test(name) &&
        isComplaint(said) &&
        BAD_STATUS.test(String(said))
      );
    });
  if (found.length === 0) return undefined;
  return found.map(([name, said]) => `${name} is ${JSON.stringify(said)}`).join(', ');
}

/** What an API says when it reports an error under status 200, as GraphQL does. */
export function reportedError(body: unknown, itemsPath = ''): string | undefined {
  if (!isRecord(body) || /^(\$\.)?errors?\b/.test(itemsPath)) return undefined;
  const [error] = [body.error, body.errors].flat().filter(isComplaint);
  const hasFailed = body.ok === false || body.success === false || body.status === 'error';
  if (error === undefined && !hasFailed) return undefined;
  const reasons = [error, valueAt(error, 'message'), body.message];
  return reasons.find((reason) => typeof reason === 'string') ?? 'no reason given';
}
