import { z } from 'zod';
import { ConnectorError } from '../../../src/base/errors.js';
import { secret } from '../../../src/sdk/contract/fields.js';

const TOKEN = 'the-right-token';
const PAGE_SIZE = 3;

/** A correct connector and its remote, but for the one `flaw` that is asked for. */
export function memoryConnector(flaw?: string) {
  const entries = new Map<string, string>();
  const changes: string[] = [];
  let isBroken = false;

  const keyOf = (name) => (flaw === 'folds case' ? name.toLowerCase() : name);
  function toItem(name) {
    const text = entries.get(name);
    const fingerprints = { 'fingerprints by size': text.length, drifts: Math.random() };
    const locator = flaw === 'lists a Map' ? new Map([[name, name]]) : name;
    return { key: keyOf(name), fingerprint: String(fingerprints[flaw] ?? text), locator };
  }

  function admit({ token }, { folderRoots }) {
    if (folderRoots.length === 0 && flaw !== 'ignores the guard') {
      throw new ConnectorError('blocked', 'Set HEADWATER_FOLDER_ROOTS.');
    }
    if (token === TOKEN) return;
    throw new ConnectorError('auth', flaw === 'leaks' ? `Refused ${token}.` : 'Refused.');
  }

  const connection = (config, context) => ({
    test: async () => admit(config, context),
    async *load(start = 0) {
      admit(config, context);
      const names = [...entries.keys()];
      for (let at = start; at <= names.length; at += PAGE_SIZE) {
        if (at > 0 && flaw === 'stops after a page') return;
        if (at > 0 && isBroken && flaw === 'swallows errors') return;
        if (at > 0 && isBroken) throw new ConnectorError('remote', 'Broken.');
        const checkpoint = at + PAGE_SIZE + (flaw === 'checkpoints ahead' ? 1 : 0);
        const items = names.slice(at, at + PAGE_SIZE).map(toItem);
        yield { items, checkpoint, cursor: changes.length };
      }
    },
    async *poll(cursor) {
      const names = flaw === 'polls nothing' ? [] : changes.slice(cursor);
      const gone = names.filter((name) => !entries.has(name));
      yield {
        items: names.filter((name) => entries.has(name)).map(toItem),
        removed: {
          keys: flaw === 'misses deletions' ? [] : gone,
          under: flaw === 'deletes too much' && gone.length > 0 ? ['entry'] : [],
        },
        cursor: changes.length,
      };
    },
    async *snapshot() {
      yield [...entries.keys()].map((name) => (flaw === 'has two keys' ? `/${name}` : keyOf(name)));
    },
    fetch: async (item) => ({ body: entries.get(item.locator) }),
  });

  const object = flaw === 'takes unknown fields' ? z.object : z.strictObject;
  const connector = {
    type: 'memory',
    config: object({ token: secret('The token') }),
    capabilities: ['load', 'poll', 'prune', ...(flaw === 'boasts' ? ['discover'] : [])],
    connect: async (config, context) => connection(config, context),
  };
  const remote = {
    config: { token: TOKEN },
    wrongCredential: { token: 'another-token' },
    context: { folderRoots: ['memory'] },
    put: (name, text) => entries.set(name, text) && changes.push(name),
    remove: (name) => entries.delete(name) && changes.push(name),
    breakListing: () => (isBroken = true),
  };
  return { connector, remote };
}
