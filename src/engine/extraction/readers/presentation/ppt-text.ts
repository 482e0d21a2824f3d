import { decodeSymbols } from '../../../../sdk/text/symbol-fonts.js';
import type { Paragraph } from '../drawing/paragraphs.js';
import { runsToMarkdown, toScript, type TextRun } from '../drawing/rich-text.js';
import { findRecord, Type, type PptRecord } from './ppt-records.js';
import { readStyleRuns, type StyleRun } from './ppt-styles.js';

export interface TextTables {
  fonts: string[];
  links: Map<number, string>;
  /** The master gives body text bullets. */
  hasBodyBullets?: boolean;
}

const TITLE_KINDS = new Set([0, 6]);
const BODY_KINDS = new Set([1, 7, 8]);
/** Slide numbers, dates, headers and footers, each of which stands in the text as an asterisk. */
const FIELD_TYPES = new Set([4056, 4087, 4088, 4089, 4090, 4117]);

/** One text, from its header to the record before the next header. */
export function readText(
  records: PptRecord[],
  { fonts, links, hasBodyBullets }: TextTables,
  numbering: (number | undefined)[] = [],
) {
  const find = (type: number) => records.find((record) => record.type === type)?.data;
  const kind = find(Type.textHeader)?.[0] ?? -1;
  const text =
    find(Type.wideText)?.toString('utf16le') ?? find(Type.narrowText)?.toString('latin1') ?? '';
  const styles = readStyleRuns(find(Type.textStyles) ?? Buffer.alloc(0), text.length);
  const findParagraphStyle = followRuns(styles.paragraphs);
  const findCharacterStyle = followRuns(styles.characters);
  const findLink = followRuns(readLinkRuns(records));
  const fields = new Set(
    records.filter(({ type }) => FIELD_TYPES.has(type)).map(({ data }) => data.readUInt32LE(0)),
  );

  const toRun = (at: number): TextRun => {
    const { font = -1, symbolFont = -1, position = 0 } = findCharacterStyle(at);
    const character = text.charAt(at).replace('\v', '\n');
    return {
      text: character >= '\uf020' ? decodeSymbols(character, fonts[symbolFont]) : character,
      font: fonts[font],
      script: toScript(position),
      link: links.get(findLink(at).id ?? -1),
      isHidden: fields.has(at),
    };
  };
  let next = 0;
  const paragraphs = text.split('\r').map((line): Paragraph => {
    const start = next;
    next += line.length + 1;
    const { level, mask = 0, bulletFlags = 0 } = findParagraphStyle(start);
    const hasMarker = mask & 1 ? (bulletFlags & 1) === 1 : hasBodyBullets && BODY_KINDS.has(kind);
    const firstNumber = numbering[((findCharacterStyle(start).flags ?? 0) >> 10) & 0xf];
    const runs = Array.from({ length: line.length }, (_, offset) => toRun(start + offset));
    return {
      text: runsToMarkdown(runs),
      level,
      marker: hasMarker ? (firstNumber ?? 'bullet') : undefined,
    };
  });
  return { paragraphs, isTitle: TITLE_KINDS.has(kind) };
}

/** Gives the values at each offset, for offsets that never go back. */
function followRuns(runs: StyleRun[]): (at: number) => StyleRun['values'] {
  let index = 0;
  return (at) => {
    while ((runs[index]?.end ?? Infinity) <= at) index++;
    const run = runs[index];
    return run && run.start <= at ? run.values : {};
  };
}

/** A link is an action, followed by the range of text that it covers. */
function readLinkRuns(records: PptRecord[]): StyleRun[] {
  return records.flatMap(({ type, data }, index) => {
    const action = type === Type.linkRange && findRecord(records[index - 1], Type.actionInfo);
    if (!action) return [];
    return {
      start: data.readUInt32LE(0),
      end: data.readUInt32LE(4),
      values: { id: action.data.readUInt32LE(4) },
    };
  });
}
