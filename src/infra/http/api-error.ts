import { z } from 'zod';
import { describeIssue } from '../../base/validation-messages.js';

// For the whole process, since Nest's validation pipe takes no messages for a single parse.
z.config({ customError: describeIssue });

/** An error as a field of a run, document or delivery. */
export const errorSchema = z
  .object({ code: z.string(), message: z.string() })
  .meta({ id: 'Fault' });

export interface FieldError {
  /** Such as `config.bucket`. */
  path: string;
  message: string;
}

/** A refusal with a stable `code`. The API answers it as an RFC 9457 problem document. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    detail: string,
    readonly extra: { errors?: FieldError[]; retryAfterSeconds?: number } = {},
  ) {
    super(detail);
  }
}

export const notFound = (what: string) =>
  new ApiError(404, 'not_found', `There is no such ${what}.`);

export function invalid(errors: FieldError[]): ApiError {
  const messages = errors.map(({ path, message }) => (path ? `${path}: ${message}` : message));
  return new ApiError(400, 'invalid', messages.join('; '), { errors });
}

export function fieldErrors(
  issues: readonly z.core.$ZodIssue[],
  under: string[] = [],
): FieldError[] {
  return issues.flatMap((issue) => {
    const at = (...more: string[]) => [...under, ...issue.path, ...more].map(String).join('.');
    if (issue.code === 'unrecognized_keys') {
      const message = 'There is no such field. Check its spelling';
      return issue.keys.map((key) => ({ path: at(key), message }));
    }
    return [{ path: at(), message: issue.message }];
  });
}

/** Of a request's parts, only the body can be missing or of the wrong type as a whole. */
export function invalidRequest(issues: readonly z.core.$ZodIssue[]): ApiError {
  if (issues.some(({ code, path }) => code === 'invalid_type' && path.length === 0)) {
    return invalid([{ path: '', message: 'The body must be a JSON object' }]);
  }
  return invalid(fieldErrors(issues));
}

export function parseOrRefuse<T>(schema: z.ZodType<T>, value: unknown, under: string[] = []): T {
  const result = schema.safeParse(value);
  if (!result.success) throw invalid(fieldErrors(result.error.issues, under));
  return result.data;
}
