import { isContinuation, NEWLINE, SPACE, type Utf8Text } from './utf8-text.js';

/** How good a place is for a cut. Chunks grow across the weakest seams first. */
export const Strength = {
  glued: 0,
  character: 1,
  word: 2,
  phrase: 3,
  wrap: 4,
  sentence: 5,
  line: 6,
  block: 7,
  section: 14,
};

/** Gives the first seam after `start`, or `end` if there is none. */
type SeamFinder = (text: Utf8Text, start: number, end: number) => number;

/** The ways to split prose that is too long, from the best to the last resort. */
export const PROSE_SEAMS: { strength: number; next: SeamFinder }[] = [
  { strength: Strength.line, next: nextItem },
  { strength: Strength.sentence, next: nextSentence },
  { strength: Strength.wrap, next: nextLine },
  { strength: Strength.phrase, next: nextPhrase },
  { strength: Strength.word, next: nextWord },
  { strength: Strength.character, next: nextCharacters },
];

const bytesOf = (characters: string) => new Set(Buffer.from(characters));
const BULLETS = bytesOf('-*+');
const CLOSERS = bytesOf('"\')]*_');
const [PERIOD, QUESTION, EXCLAMATION, PARENTHESIS] = Buffer.from('.?!)');
/** Three bytes each in UTF-8, and no space need follow. */
const FULL_STOPS = new Set(Array.from('。！？।', (stop) => Buffer.from(stop).readUIntBE(0, 3)));
const JOINS_PREVIOUS =
  /^[\p{M}\p{Emoji_Modifier}\p{Grapheme_Extend}\u0e33\u0eb3\u1160-\u11ff\u200d]/u;
/** The emoji joiner, Indic viramas and leading Hangul consonants. */
const JOINS_NEXT = /(?:\u200d|\u094d|\u09cd|\u0acd|\u0b4d|\u0c4d|\u0d4d|[\u1100-\u115f])$/u;
const FLAG_HALVES = /\p{Regional_Indicator}+$/u;
/** Runs of unbroken text are cut into pieces of at most this many characters, well below the least `maxChars`. */
const MAX_RUN = 40;

function nextLine(text: Utf8Text, start: number, end: number): number {
  const length = text.bytes.subarray(start, end).indexOf(NEWLINE);
  return length < 0 ? end : start + length + 1;
}

function nextItem(text: Utf8Text, start: number, end: number): number {
  let line = nextLine(text, start, end);
  while (line < end && !startsItem(text, text.skipSpace(line, end)))
    line = nextLine(text, line, end);
  return line;
}

function startsItem(text: Utf8Text, start: number): boolean {
  let at = start;
  while (text.at(at) >= 0x30 && text.at(at) <= 0x39) at++;
  const mark = text.at(at);
  const isMarker = at === start ? BULLETS.has(mark) : mark === PERIOD || mark === PARENTHESIS;
  return isMarker && text.at(at + 1) === SPACE;
}

function nextSentence(text: Utf8Text, start: number, end: number): number {
  for (let at = start; at < end; at++) {
    const byte = text.at(at);
    if (byte > 0x3f && byte < 0xe0) continue;
    if (byte === PERIOD || byte === QUESTION || byte === EXCLAMATION) {
      let after = at + 1;
      while (after < end && CLOSERS.has(text.at(after))) after++;
      const isListNumber = at - start <= 3 && startsItem(text, start);
      if (text.at(after) <= SPACE && !isListNumber) return text.skipSpace(after, end);
    } else if (byte >= 0xe0 && at + 3 < end && FULL_STOPS.has(text.bytes.readUIntBE(at, 3))) {
      if (isCharacterStart(text, start, at + 3)) return text.skipSpace(at + 3, end);
    }
  }
  return end;
}

/** A few words, ended by their content. Endless text then costs a piece per phrase, not per word. */
function nextPhrase(text: Utf8Text, start: number, end: number): number {
  let at = nextWord(text, start, end);
  while (at < end && text.hash(at - 12, at) > 0.1) at = nextWord(text, at, end);
  return at;
}

function nextWord(text: Utf8Text, start: number, end: number): number {
  let at = text.skipSpace(start, end);
  while (at < end && text.at(at) > SPACE) at++;
  return text.skipSpace(at, end);
}

/** Cuts where the last few bytes hash to a rare value, so that the same text is cut alike wherever it stands. */
function nextCharacters(text: Utf8Text, start: number, end: number): number {
  let chars = 0;
  for (let at = start; at < end; at++) {
    const byte = text.at(at);
    if (isContinuation(byte)) continue;
    const wantsCut =
      chars >= MAX_RUN / 2 || (chars > 0 && text.hash(Math.max(0, at - 4), at) < 0.1);
    if (wantsCut && isCharacterStart(text, start, at)) return at;
    chars += byte >= 0xf0 ? 2 : 1;
    // Only a pile of combining marks gets here.
    if (chars > MAX_RUN) return at;
  }
  return end;
}

/** Whether a reader sees a new character here: not an accent, a skin tone or the second half of a flag. */
function isCharacterStart(text: Utf8Text, knownStart: number, at: number): boolean {
  if (text.at(at) < 0x80 && text.at(at - 1) < 0x80) return true;
  const next = text.slice(at, text.length, 4);
  const previous = text.slice(Math.max(knownStart, text.codePointStart(at - 4 * MAX_RUN)), at);
  if (JOINS_PREVIOUS.test(next) || JOINS_NEXT.test(previous.slice(-1))) return false;
  if (!FLAG_HALVES.test(next)) return true;
  return (FLAG_HALVES.exec(previous)?.[0].length ?? 0) % 4 === 0;
}
