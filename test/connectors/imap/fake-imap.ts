import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { createInterface } from 'node:readline';
import { compose, type Draft } from './compose.js';
import { PASSWORD, type MailAccount } from './mail-account.js';

const literal = (text: string) => `{${text.length}}\r\n${text}`;
const imapDate = (date: Date) =>
  date.toUTCString().replace(/.{5}(\d+) (\w+) (.*)GMT/, '$1-$2-$3+0000');

function isIn(set: string, uid: number): boolean {
  return set.split(',').some((run) => {
    const [first, last = first] = run.split(':').map(Number);
    return uid >= first && uid <= last;
  });
}

/** As much of IMAP4rev1 as the connector uses, with no QRESYNC or CONDSTORE. */
export class FakeImap implements MailAccount {
  readonly username = 'reader';
  port: number;
  capabilities = 'IMAP4rev1 SPECIAL-USE';
  /** Answers a command in the fake's place, as with `NO Broken`. */
  intercept?: (command: string) => string | undefined;
  /** A command that covers one of these UIDs fails as a whole. */
  readonly damaged = new Set<number>();
  private readonly mailboxes = new Map();
  private validities = 100;
  private readonly server = createServer({ noDelay: true }, (socket) => {
    const session = { selected: undefined };
    socket
      .on('error', () => socket.destroy())
      .write(`* OK [CAPABILITY ${this.capabilities}] Ready\r\n`);
    const lines = createInterface({ input: socket }).on('error', () => socket.destroy());
    lines.on('line', (line) => {
      const [, tag, command] = /^(\w+) (\w.*)/.exec(line) ?? [];
      if (!command) return socket.destroy();
      const answer = this.intercept?.(command) ?? this.answer(command, session);
      const reply = Array.isArray(answer) ? [...answer, `${tag} OK Done`] : [`${tag} ${answer}`];
      socket.write(`${reply.join('\r\n')}\r\n`, 'latin1');
      if (command === 'LOGOUT') socket.end();
    });
  });

  async start() {
    this.createMailbox('INBOX');
    await once(this.server.listen(0, '127.0.0.1').unref(), 'listening');
    this.port = (this.server.address() as AddressInfo).port;
    return this;
  }

  close() {
    this.server.close();
  }

  createMailbox(name: string, use = '') {
    this.mailboxes.set(name, { use, uidValidity: ++this.validities, uidNext: 1, mails: new Map() });
  }

  deleteMailbox(name: string) {
    this.mailboxes.delete(name);
  }

  append(name: string, draft: Draft, arrivedAt = new Date()) {
    const mailbox = this.mailboxes.get(name);
    const uid = mailbox.uidNext++;
    mailbox.mails.set(uid, { ...compose(draft), uid, arrivedAt, flags: [] });
    return uid;
  }

  addFlag(name: string, uid: number, flag: string) {
    this.flagsOf(name, uid).push(flag);
  }

  flagsOf(name: string, uid: number) {
    return this.mailboxes.get(name).mails.get(uid).flags;
  }

  expunge(name: string, uid: number) {
    this.mailboxes.get(name).mails.delete(uid);
  }

  /** Untagged lines before an OK, or a refusal. */
  private answer(command: string, session): string[] | string {
    const [, verb, rest = ''] = /^((?:UID )?\w+) ?(.*)/.exec(command);
    const mails = [...(session.selected?.mails.values() ?? [])];
    switch (verb) {
      case 'CAPABILITY':
        return [`* CAPABILITY ${this.capabilities}`];
      case 'LOGIN':
        return rest.endsWith(`"${PASSWORD}"`) ? [] : 'NO [AUTHENTICATIONFAILED] Failed.';
      case 'LIST':
        return this.list(/^"" "?([^"]*)/.exec(rest)[1]);
      case 'LSUB':
      case 'LOGOUT':
        return [];
      case 'EXAMINE': {
        session.selected = this.mailboxes.get(rest.replaceAll('"', ''));
        if (!session.selected) return 'NO [NONEXISTENT] No such mailbox';
        const { uidValidity, uidNext, mails } = session.selected;
        return [
          `* ${mails.size} EXISTS`,
          `* OK [UIDVALIDITY ${uidValidity}] Valid`,
          `* OK [UIDNEXT ${uidNext}] Next`,
        ];
      }
      case 'UID SEARCH': {
        // RFC 9738: such a server looks only at the newest messages of those that are asked for.
        const limit = Number(/MESSAGELIMIT=(\d+)/.exec(this.capabilities)?.[1] ?? Infinity);
        const numbers = /(?<!UID )\b\d+:\d+/.exec(rest)?.[0];
        const asked = mails.filter((_, at) => !numbers || isIn(numbers, at + 1)).slice(-limit);
        const found = asked.filter((mail) => matches(mail, rest)).map(({ uid }) => uid);
        return [['* SEARCH', ...found].join(' ')];
      }
      case 'UID FETCH': {
        const [set] = rest.split(' ');
        const wanted = set === '*' ? mails.slice(-1) : mails.filter(({ uid }) => isIn(set, uid));
        if (wanted.some(({ uid }) => this.damaged.has(uid))) return 'NO [SERVERBUG] Damaged';
        return wanted.map((mail) => `* ${mails.indexOf(mail) + 1} FETCH (${fetched(mail, rest)})`);
      }
      default:
        return 'BAD Unknown command';
    }
  }

  private list(pattern: string): string[] {
    if (pattern === '') return ['* LIST (\\Noselect) "/" ""'];
    return [...this.mailboxes]
      .filter(([name]) => pattern === '*' || pattern === name)
      .map(([name, { use }]) => `* LIST (${use}) "/" "${name}"`);
  }
}

function matches({ uid, flags, arrivedAt }, query: string): boolean {
  const set = /UID (\S+)/.exec(query)?.[1];
  const since = /SINCE "?([\w-]+)/.exec(query)?.[1];
  if (flags.some((flag) => query.includes(`UN${flag.slice(1).toUpperCase()}`))) return false;
  return (!set || isIn(set, uid)) && (!since || arrivedAt >= new Date(`${since} UTC`));
}

function fetched({ uid, structure, sections, arrivedAt, flags }, query: string): string {
  const values = [`UID ${uid}`];
  if (query.includes('BODYSTRUCTURE')) values.push(`BODYSTRUCTURE ${structure}`);
  if (query.includes('RFC822.SIZE')) values.push(`RFC822.SIZE ${sections[''].length}`);
  if (query.includes('INTERNALDATE')) values.push(`INTERNALDATE "${imapDate(arrivedAt)}"`);
  const asked = query.matchAll(/BODY(\.PEEK)?\[([^\]]*)\](?:<(\d+)\.(\d+)>)?/g);
  for (const [, peek, section, start, length = Infinity] of asked) {
    if (!peek) flags.push('\\Seen');
    const text = sections[section.replace(/\.FIELDS.*/, '')];
    const slice = text.slice(Number(start ?? 0), Number(start ?? 0) + Number(length));
    values.push(`BODY[${section}]${start ? `<${start}>` : ''} ${literal(slice)}`);
  }
  return values.join(' ');
}
