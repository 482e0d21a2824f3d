import { escapeMarkdown } from '../../sdk/text/markdown.js';
import { renderTime, type Comment } from '../../sdk/records/discussion.js';
import type { Message, Said } from './messages.js';

const THREAD_STARTER = 21;
/** Plain messages, replies and answers to commands. The others tell of joins, pins and boosts. */
const SPOKEN_TYPES = [0, 19, 20, 23];

type Names = Map<string, string>;

const nameOf = (user: Message['author']) => user.global_name ?? user.username;

function withNames(markdown: string, { mentions }: Said, names: Names): string {
  const users = new Map(mentions.map((user) => [user.id, nameOf(user)]));
  return markdown
    .replace(/<(@[!&]?|#)(\d+)>/g, (_, sign: string, id: string) => {
      return sign.slice(0, 1) + escapeMarkdown(users.get(id) ?? names.get(id) ?? 'unknown');
    })
    .replace(/<a?(:\w+:)\d+>/g, '$1')
    .replace(
      /<t:(\d{1,11})(?::\w)?>/g,
      (mark, seconds: string) => renderTime(Number(seconds) * 1000) ?? mark,
    );
}

function textOf(said: Said, names: Names): string {
  // The other embeds are previews of links, which Discord adds and changes by itself.
  const cards = said.embeds
    .filter(({ type }) => type === 'rich')
    .flatMap(({ title, description, fields }) => [
      title,
      description,
      ...fields.map(({ name, value }) => `${name}: ${value}`),
    ]);
  const files = said.attachments.map(({ filename }) => `Attached: ${escapeMarkdown(filename)}`);
  const written = [said.content, ...cards].filter(Boolean).join('\n\n');
  return [withNames(written, said, names), ...files].filter(Boolean).join('\n\n');
}

function pollText({ poll }: Message): string {
  if (!poll) return '';
  const answers = poll.answers.map(
    ({ poll_media }) => `- ${escapeMarkdown(poll_media.text ?? '')}`,
  );
  return `Poll: ${escapeMarkdown(poll.question.text ?? '')}\n\n${answers.join('\n')}`;
}

/** Undefined for a message that says nothing. */
export function toComment(message: Message, names: Names): Comment | undefined {
  const { type, timestamp: at, referenced_message: earlier } = message;
  if (type === THREAD_STARTER && earlier) {
    return { author: nameOf(earlier.author), at, body: textOf(earlier, names) };
  }
  if (!SPOKEN_TYPES.includes(type)) return undefined;
  const forwarded = message.message_snapshots.map((snapshot) => textOf(snapshot.message, names));
  const body = [textOf(message, names), ...forwarded, pollText(message)]
    .filter(Boolean)
    .join('\n\n');
  if (!body.trim()) return undefined;
  const reply = earlier ? `reply to ${nameOf(earlier.author)}` : undefined;
  return {
    author: nameOf(message.author),
    at,
    note: forwarded.length > 0 ? 'forwarded' : reply,
    body,
  };
}
