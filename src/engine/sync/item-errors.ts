import type { ContentErrorCode, ErrorInfo } from '../../base/errors.js';

export type DocumentStatus = 'ready' | 'failed' | 'skipped';

const PERMANENT: Partial<Record<ErrorInfo['code'], DocumentStatus>> = {
  too_large: 'skipped',
  unsupported: 'skipped',
  archived: 'skipped',
  no_text: 'skipped',
  encrypted: 'failed',
  corrupt: 'failed',
  timeout: 'failed',
} satisfies Record<ContentErrorCode, DocumentStatus>;

/** A lasting error lies in the content, so trying the same bytes again would not help. */
export const isPermanent = (code: ErrorInfo['code']): boolean => code in PERMANENT;

export const PERMANENT_CODES = Object.keys(PERMANENT);

export const statusFor = (error: ErrorInfo): DocumentStatus => PERMANENT[error.code] ?? 'failed';
