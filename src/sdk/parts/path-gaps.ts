import type { ConnectorErrorCode } from '../../base/errors.js';
import type { Gap } from '../contract/connector.js';

/** `prefix` is the folder's path and a slash, or empty for the root. */
export function folderGap(prefix: string, code: ConnectorErrorCode, message: string): Gap {
  if (prefix === '') return { part: 'the root folder', code, message };
  const gap = { part: `the folder "${prefix.slice(0, -1)}"`, code, message };
  // A folder that has gone since its parent was read may have moved anywhere.
  return code === 'not_found' ? gap : { ...gap, keyPrefix: prefix };
}

/** For an entry that may be a file or a folder. */
export function entryGap(path: string, code: ConnectorErrorCode, message: string): Gap {
  return { part: `"${path}"`, keyPrefix: path, code, message };
}
