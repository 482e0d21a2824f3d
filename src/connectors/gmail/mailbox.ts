import { ConnectorError } from '../../base/errors.js';
import type { Label, Message, Thread } from './schemas.js';
import type { GmailApi } from './api.js';
import type { GmailConfig } from './config.js';

const ABSENT = ['SPAM', 'TRASH', 'DRAFT'];

/** These change while a person merely reads, and say nothing about the thread. */
export const PASSING_LABELS = ['UNREAD'];

function labelNamed(labels: Label[], wanted: string): Label {
  const label =
    labels.find(({ id }) => id === wanted) ??
    labels.find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
  if (label && !ABSENT.includes(label.id)) return label;
  if (label) throw new ConnectorError('config', `Mail in ${label.name} is never synced.`);
  throw new ConnectorError(
    'not_found',
    `The label "${wanted}" does not exist in this mailbox. Correct it, or take it out of "labels".`,
  );
}

export const liveMessages = (thread: Thread): Message[] =>
  thread.messages
    .filter(({ labelIds }) => !labelIds.some((id) => ABSENT.includes(id)))
    .sort((a, b) => a.internalDate - b.internalDate);

/** Whose mail it is, and which of it belongs to the source. */
export class Mailbox {
  private constructor(
    readonly address: string,
    readonly historyId: string,
    /** None means all mail. */
    readonly wantedLabelIds: string[],
    private readonly labels: Label[],
    private readonly since: number,
  ) {}

  static async open(api: GmailApi, config: GmailConfig): Promise<Mailbox> {
    const { emailAddress, historyId } = await api.profile();
    const labels = await api.labels();
    const wanted = config.labels.map((name) => labelNamed(labels, name).id);
    const since = config.since ? Date.parse(config.since) : -Infinity;
    return new Mailbox(emailAddress, historyId, wanted, labels, since);
  }

  /** One message in the source brings its whole thread. None where the thread is outside. */
  messagesOf(thread: Thread | undefined): Message[] {
    const { wantedLabelIds: wanted } = this;
    const messages = thread ? liveMessages(thread) : [];
    const isWanted = ({ labelIds, internalDate }: Message) =>
      internalDate >= this.since &&
      (wanted.length === 0 || labelIds.some((id) => wanted.includes(id)));
    return messages.some(isWanted) ? messages : [];
  }

  labelNames(messages: Message[]): string[] {
    const ids = new Set(messages.flatMap(({ labelIds }) => labelIds));
    const shown = this.labels.filter(({ id }) => ids.has(id) && !PASSING_LABELS.includes(id));
    return shown.map(({ name }) => name).sort();
  }
}

export const labelChoices = (labels: Label[]) =>
  labels
    .filter(({ id }) => ![...ABSENT, ...PASSING_LABELS].includes(id))
    .map(({ name }) => ({ field: 'labels', value: name, label: name }));
