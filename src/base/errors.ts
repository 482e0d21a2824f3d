export type ConnectorErrorCode =
  | 'config'
  | 'auth'
  | 'permission'
  | 'not_found'
  | 'unreachable'
  | 'blocked'
  | 'rate_limited'
  | 'remote'
  | 'cursor_expired';

/** An error of a source. Its message says what failed, why, and what to do. */
export class ConnectorError extends Error {
  constructor(
    readonly code: ConnectorErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** The OAuth grant is missing or revoked: only a person can mend that. */
export class ConsentError extends ConnectorError {
  constructor(message: string, options?: ErrorOptions) {
    super('auth', message, options);
  }
}

export type ContentErrorCode =
  'too_large' | 'unsupported' | 'archived' | 'no_text' | 'encrypted' | 'corrupt' | 'timeout';

/** A lasting error of one item's content. It waits for a new fingerprint or a reindex. */
export class ContentError extends Error {
  constructor(
    readonly code: ContentErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export type ErrorInfo = {
  code: ConnectorErrorCode | ContentErrorCode | 'internal';
  message: string;
};

export function messageOf(error: unknown): string {
  const hasMessage = typeof error === 'object' && error !== null && 'message' in error;
  return String(hasMessage ? error.message : error);
}

/** The code that Node or a driver gave the error, such as `ENOENT`. */
export function errorCode(error: unknown): unknown {
  return typeof error === 'object' && error !== null && 'code' in error ? error.code : undefined;
}

export function toErrorInfo(error: unknown): ErrorInfo {
  const isTyped = error instanceof ConnectorError || error instanceof ContentError;
  return { code: isTyped ? error.code : 'internal', message: messageOf(error) };
}
