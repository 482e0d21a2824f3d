import { z } from 'zod';
import type { Json } from './connector.js';
import { ConnectorError } from '../../base/errors.js';

/** A cursor or checkpoint. One that another version wrote in another shape counts as expired. */
export function readState<T>(schema: z.ZodType<T>, state: Json | undefined): T {
  const parsed = schema.safeParse(state);
  if (parsed.success) return parsed.data;
  throw new ConnectorError('cursor_expired', 'The stored cursor or checkpoint is not readable.');
}

/** A checkpoint or cursor that is the remote's own token, if there is one. */
export function storedToken(state: Json | undefined): string | undefined {
  return readState(z.string().optional(), state);
}
