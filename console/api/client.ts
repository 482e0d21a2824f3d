import { createClient } from '../../src/client/index.js';
import { sendOnce } from './send-once.js';
import { currentKey } from './session.js';

export type * from '../../src/client/index.js';
export { HeadwaterError, toPlace } from '../../src/client/index.js';

/** Where the page came from, which a proxy may have put below a path. */
export const serviceUrl = new URL('.', location.href).href.replace(/\/$/, '');

export const api = () =>
  createClient({ url: serviceUrl, key: currentKey() ?? '', fetch: sendOnce });

export const checkKey = (key: string) => createClient({ url: serviceUrl, key }).getCaller();
