import type { JsonObject } from '../../../sdk/contract/connector.js';
import { escapeMarkdown } from '../../../sdk/text/markdown.js';
import { metadataText } from './reader.js';

const MAX_LISTED = 200;

export type MailHeader = {
  subject?: string;
  from?: string;
  to: string[];
  cc: string[];
  date?: string;
  messageId?: string;
  inReplyTo?: string;
  references?: string[];
  attachments: string[];
};

/** `depth` counts the messages around this one. */
export function renderHeader(header: MailHeader, depth: number): string {
  const fields = {
    From: header.from,
    To: header.to.join(', '),
    Cc: header.cc.join(', '),
    Date: header.date,
    Attachments: header.attachments.join(', '),
  };
  // An address in angle brackets is a link in Markdown, and needs no escape.
  const escape = (value: string) => escapeMarkdown(value).replace(/\\(<[^\s<>]+@[^\s<>]+>)/g, '$1');
  const lines = Object.entries(fields).flatMap(([label, value]) =>
    value ? `- ${label}: ${escape(value)}` : [],
  );
  const heading = header.subject && `${'#'.repeat(depth + 1)} ${escapeMarkdown(header.subject)}`;
  return [heading, lines.join('\n')].filter(Boolean).join('\n\n');
}

export function toMetadata(header: MailHeader): JsonObject {
  const fields = Object.entries<string | string[] | undefined>(header);
  return Object.fromEntries(fields.filter(([, value]) => value?.length));
}

export function formatPerson(name?: string, address?: string): string | undefined {
  return name && address ? `${name} <${address}>` : name || address;
}

export function listOf(values: (string | undefined)[]): string[] {
  return values.flatMap((value) => metadataText(value) ?? []).slice(0, MAX_LISTED);
}
