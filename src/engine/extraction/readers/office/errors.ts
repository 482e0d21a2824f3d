import { ContentError } from '../../../../base/errors.js';

export function encrypted(): ContentError {
  return new ContentError('encrypted', 'The file needs a password. Save a copy without one.');
}

export function tooLarge(limit: string): ContentError {
  return new ContentError(
    'too_large',
    `The file unpacks to more than is safe (${limit}). Split it.`,
  );
}
