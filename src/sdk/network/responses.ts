import { ZodError, type z } from 'zod';
import { PermanentError } from './errors.js';
import type { HttpClient, HttpRequest, HttpResponse } from './http.js';
import { shownUrl } from './request-url.js';
import { ConnectorError, type ConnectorErrorCode } from '../../base/errors.js';
import { distrustPage } from './http-error.js';

/** A body that does not fit the schema throws `remote`. */
export function parseJson<T>(
  response: HttpResponse,
  schema: { parse(value: unknown): T },
  service = 'The server',
): T {
  try {
    return schema.parse(response.json());
  } catch (error) {
    const issue = error instanceof ZodError ? error.issues[0] : undefined;
    if (!issue) throw error;
    throw new PermanentError(
      'remote',
      `${service} answered ${shownUrl(response.url)} in an ` +
        `unexpected shape, at ${issue.path.join('.') || 'the top'}: ${issue.message}.`,
      { cause: error },
    );
  }
}

/** Like the client's `json`, for callers that need the status or the headers too. */
export async function requestJson<Body>(
  http: HttpClient,
  request: HttpRequest,
  schema: z.ZodType<Body>,
): Promise<{ body: Body; response: HttpResponse }> {
  const response = await http.request(request).catch(distrustPage);
  const parsed = schema.safeParse(response.json());
  if (parsed.success) return { body: parsed.data, response };
  const [issue] = parsed.error.issues;
  throw new PermanentError(
    'remote',
    `The answer of ${shownUrl(response.url)} has an unexpected shape, ` +
      `at ${issue?.path.join('.') || 'the top'}: ${issue?.message}.`,
  );
}

/** The body of a refusal, where it has the service's own shape. A proxy's error page has not. */
export function parseRefusal<T>(response: HttpResponse, schema: z.ZodType<T>): T | undefined {
  if (response.status < 400) return undefined;
  try {
    return schema.parse(response.json());
  } catch {
    return undefined;
  }
}

export function hasCode(error: unknown, ...codes: ConnectorErrorCode[]): error is ConnectorError {
  return error instanceof ConnectorError && codes.includes(error.code);
}

/** The answer, or nothing where the request fails with one of the codes. */
export async function unless<T>(
  codes: ConnectorErrorCode[],
  request: Promise<T>,
): Promise<T | undefined> {
  try {
    return await request;
  } catch (error) {
    if (hasCode(error, ...codes)) return undefined;
    throw error;
  }
}

/** Puts the name that the user knows in front of a `not_found` or `permission` error. */
export async function naming<T>(what: string, request: Promise<T>): Promise<T> {
  try {
    return await request;
  } catch (error) {
    if (!hasCode(error, 'not_found', 'permission')) throw error;
    const message = `Cannot read ${what}. ${error.message}`;
    throw new ConnectorError(error.code, message, { cause: error });
  }
}

export const ADVICE_WHEN_LOST =
  'Its documents are kept meanwhile. Restore the access or, if it is gone for good, reindex the source.';

/** Why a run is incomplete once something that it found by itself is out of sight. */
export const outOfSight = (what: string): string =>
  `${what} is no longer visible. ${ADVICE_WHEN_LOST}`;
