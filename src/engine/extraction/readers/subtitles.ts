import { Parser } from 'htmlparser2';
import { escapeInline, escapeMarkdown } from '../../../sdk/text/markdown.js';
import { cleanText, withoutFence } from '../clean-text.js';
import type { FileContent, Reading } from './reader.js';

interface Cue {
  /** In seconds. */
  start: number;
  end: number;
  lines: string[];
}

interface Paragraph {
  speaker?: string;
  text: string;
}

const TIME = String.raw`(\d{1,4}(?::\d{1,2}){1,2}(?:[.,]\d{1,3})?)`;
const TIMING = new RegExp(String.raw`^${TIME}\s*--?>\s*${TIME}`);
const VOICE = /^<v(?:\.[\w.-]+)?\s([^<>]+)>/;
const NEXT_VOICE = /(?=<v[.\s])/;
/** Other text in angle brackets is speech, since SubRip has no escapes. */
const MARKUP =
  /<\/?(?:(?:[biuc]|ruby)(?:\.[^<>\s]*)?|(?:v|font|lang)(?:[.\s][^<>]*)?)>|<rt>[^<]*(?:<\/rt>)?|<\d[\d:.]+>|\{\\[^{}]*\}/gi;
const SENTENCE_END = /[.!?…。！？]["'”»]?$/;
const PAUSE_SECONDS = 2;
const PARAGRAPH_CHARS = 600;

/** WebVTT or SubRip as a transcript: a paragraph for each speaker's turn, without numbers and times. */
export function read({ bytes, charset }: FileContent): Reading {
  const text = cleanText(bytes, charset);
  const cues = parseCues(withoutFence(text).toString());
  if (cues.length > 0) return { markdown: toParagraphs(cues).map(toMarkdown).join('\n\n') };
  return { markdown: /^WEBVTT\s*$/.test(text.toString()) ? '' : text };
}

function parseCues(text: string): Cue[] {
  const lines = text.split('\n').map((line) => line.trim());
  const isWebVtt = text.trimStart().startsWith('WEBVTT');
  const cues: Cue[] = [];
  // SubRip has no header, so what stands before its first time is speech whose time is damaged.
  let open: Cue | undefined = isWebVtt ? undefined : { start: 0, end: 0, lines: [] };
  const untimed = open;
  lines.forEach((line, at) => {
    const [, start, end] = TIMING.exec(line) ?? [];
    const startsBlock = !lines[at - 1];
    const isCueName =
      TIMING.test(lines[at + 1] ?? '') && (/^\d+$/.test(line) || (isWebVtt && startsBlock));
    if (start && end) {
      open = { start: toSeconds(start), end: toSeconds(end), lines: [] };
      cues.push(open);
    } else if (isWebVtt && startsBlock && /^(?:NOTE|STYLE|REGION)\b/.test(line)) open = undefined;
    else if (line && !isCueName) open?.lines.push(line);
  });
  return untimed && cues.length > 0 ? [untimed, ...cues] : cues;
}

function toSeconds(time: string): number {
  const parts = time.replace(',', '.').split(':');
  return parts.reduce((seconds, part) => seconds * 60 + Number(part), 0);
}

function toParagraphs(cues: Cue[]): Paragraph[] {
  const paragraphs: Paragraph[] = [];
  cues.forEach((cue, at) => {
    const previous = cues[at - 1];
    let followsPause = !previous || cue.start - previous.end > PAUSE_SECONDS;
    let speaker: string | undefined;
    for (const line of newLines(cue, previous).flatMap((whole) => whole.split(NEXT_VOICE))) {
      speaker = VOICE.exec(line)?.[1]?.trim() ?? speaker;
      const text = toPlainText(line);
      if (!text) continue;
      const last = paragraphs.at(-1);
      if (last && last.speaker === speaker && !endsParagraph(last.text, followsPause)) {
        last.text += ` ${text}`;
      } else paragraphs.push({ speaker, text });
      followsPause = false;
    }
  });
  return paragraphs;
}

/** Rolling captions begin each cue with the line that ended the one before. */
function newLines(cue: Cue, previous: Cue | undefined): string[] {
  const [first = '', ...rest] = cue.lines;
  const last = previous?.lines.at(-1);
  if (!previous || !last || cue.start - previous.end > 0.05) return cue.lines;
  const isRolling = rest.length > 0 || cue.end - cue.start < 0.1;
  return isRolling && toPlainText(first) === toPlainText(last) ? rest : cue.lines;
}

function endsParagraph(text: string, followsPause: boolean): boolean {
  // Captions that a machine made may have no full stop at all.
  if (text.length > PARAGRAPH_CHARS * 3) return true;
  return (followsPause || text.length > PARAGRAPH_CHARS) && SENTENCE_END.test(text.slice(-2));
}

function toPlainText(line: string): string {
  let text = line.replace(MARKUP, '');
  if (text.includes('&')) {
    const escaped = text.replaceAll('<', '&lt;');
    text = '';
    new Parser({ ontext: (part) => (text += part) }).end(escaped);
  }
  return text.replace(/\s+/g, ' ').trim();
}

function toMarkdown({ speaker, text }: Paragraph): string {
  return speaker ? `**${escapeInline(speaker)}:** ${escapeInline(text)}` : escapeMarkdown(text);
}
