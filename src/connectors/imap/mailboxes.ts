import type { ImapFlow, ListResponse } from 'imapflow';
import type { ConnectorError } from '../../base/errors.js';
import type { Part } from '../../sdk/parts/part.js';
import { mailboxPrefix } from './items.js';
import { missingMailbox } from './session.js';

/** What is thrown away or unsent, and views of mail that is in another mailbox too. */
const LEFT_OUT = ['\\Trash', '\\Junk', '\\Drafts', '\\All', '\\Flagged'];
/** Attribute names have no case, and servers do differ. */
const UNSELECTABLE = /^\\(Noselect|NonExistent)$/i;
const NAMES_IN_ERROR = 10;

export async function selectableMailboxes(client: ImapFlow): Promise<ListResponse[]> {
  const listed = await client.list();
  return listed.filter(({ flags }) => ![...flags].some((flag) => UNSELECTABLE.test(flag)));
}

/** Where the server marks none, ImapFlow guesses by name, and would take "Contracts/Drafts" too. */
function isLeftOut({ specialUse = '', specialUseSource, parentPath }: ListResponse): boolean {
  const isAtTop = /^(INBOX|\[[^\]]+\])?$/i.test(parentPath);
  return LEFT_OUT.includes(specialUse) && (specialUseSource !== 'name' || isAtTop);
}

function everything(listed: ListResponse[], isGmail: boolean): ListResponse[] {
  // Gmail shows each label as a mailbox, so a message is in as many as it has labels.
  const allMail = listed.find(({ specialUse }) => specialUse === '\\All');
  if (isGmail && allMail) return [allMail];

  const leftOut = listed.filter(isLeftOut);
  const isWithin = ({ path, delimiter }: ListResponse, outer: ListResponse) =>
    path === outer.path || path.startsWith(outer.path + delimiter);
  return listed.filter((mailbox) => !leftOut.some((outer) => isWithin(mailbox, outer)));
}

export function toPart(path: string): Part {
  return { id: path, label: `the mailbox "${path}"`, keyPrefix: mailboxPrefix(path) };
}

export const isSameName = (a: string, b = ''): boolean => a.toLowerCase() === b.toLowerCase();

function named(listed: ListResponse[], name: string): ListResponse | undefined {
  return (
    listed.find(({ path }) => path === name) ??
    listed.find(({ path, specialUse }) => isSameName(name, path) || isSameName(name, specialUse))
  );
}

export interface Mailboxes {
  paths: string[];
  /** Names in the config that fit no mailbox. */
  missing: { name: string; error: ConnectorError }[];
}

/** What the config's `mailboxes` stand for. */
export async function findMailboxes(client: ImapFlow, wanted: string[]): Promise<Mailboxes> {
  const listed = await selectableMailboxes(client);
  const isGmail = client.capabilities.has('X-GM-EXT-1');
  const found = wanted.flatMap((name) =>
    name === '*' ? everything(listed, isGmail) : (named(listed, name) ?? []),
  );
  const some = listed.slice(0, NAMES_IN_ERROR).map(({ path }) => `"${path}"`);
  const hint = ` Choose among ${some.join(', ')}, or those that discover lists.`;
  const missing = wanted
    .filter((name) => name !== '*' && !named(listed, name))
    .map((name) => ({ name, error: missingMailbox(name, hint) }));
  return { paths: [...new Set(found.map(({ path }) => path))], missing };
}
