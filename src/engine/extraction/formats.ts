import { types as registeredTypes } from 'mime-types';
import {
  BINARY_EXTENSIONS,
  FORMAT_BY_TYPE,
  TYPE_BY_ALIAS,
  TYPE_BY_EXTENSION,
  TYPE_BY_FILE_NAME,
  type Format,
} from './media-types.js';

export interface Classification {
  mediaType: string;
  /** An `unknown` item has to be downloaded and sniffed. */
  kind: 'document' | 'image' | 'unsupported' | 'unknown';
}

const OCTET_STREAM = 'application/octet-stream';
const SAYS_NOTHING = /^$|octet-stream$|^application\/(?:unknown|binary|(?:x-|force-)?download)$/;
const MEDIA = /^(?:audio|video|font)\//;
const BINARY_TYPES = new Set([...BINARY_EXTENSIONS].map((extension) => registeredTypes[extension]));
BINARY_TYPES.add('application/x-zip-compressed').add('application/x-gzip');

/** What an item probably is, from its name and declared type alone. */
export function classify(name: string, declaredMediaType?: string): Classification {
  const named = classifyName(name);
  const declared = declaredMediaType ? classifyType(declaredMediaType) : undefined;
  if (!declared) return named;
  return nameKnowsBetter(named, declared) ? named : declared;
}

export function formatOf(mediaType: string): Format | undefined {
  const known = FORMAT_BY_TYPE.get(mediaType);
  if (known) return known;
  if (mediaType.startsWith('image/')) return undefined;
  if (mediaType.endsWith('+json')) return 'json';
  if (mediaType.endsWith('+xml')) return 'xml';
  return mediaType.startsWith('text/') ? 'text' : undefined;
}

export function extensionOf(name: string): string {
  const dot = name.lastIndexOf('.');
  return dot > name.lastIndexOf('/') ? name.slice(dot + 1).toLowerCase() : '';
}

function nameKnowsBetter(named: Classification, declared: Classification): boolean {
  if (named.kind === 'unknown' || declared.kind === 'image') return false;
  if (declared.kind === 'unknown') return true;
  if (named.kind !== 'document') return false;
  // Servers call TypeScript a video stream and DOCX a zip archive; Windows calls CSV an Excel sheet.
  if (declared.kind === 'unsupported') return true;
  const format = formatOf(named.mediaType);
  if (declared.mediaType === 'application/vnd.ms-excel') return format === 'csv';
  if (declared.mediaType === 'application/json') return format === 'notebook';
  // Plain text is the default of many servers, but a note titled "Node.js" is not source code.
  return declared.mediaType === 'text/plain' && format !== 'code';
}

function classifyName(name: string): Classification {
  const extension = extensionOf(name);
  const document = extension
    ? TYPE_BY_EXTENSION.get(extension)
    : TYPE_BY_FILE_NAME.get(name.slice(name.lastIndexOf('/') + 1).toLowerCase());
  if (document) return { mediaType: document, kind: 'document' };
  const mediaType = registeredTypes[extension] ?? OCTET_STREAM;
  if (mediaType.startsWith('image/')) return { mediaType, kind: 'image' };
  if (MEDIA.test(mediaType) || BINARY_EXTENSIONS.has(extension))
    return { mediaType, kind: 'unsupported' };
  return { mediaType: OCTET_STREAM, kind: 'unknown' };
}

function classifyType(declared: string): Classification | undefined {
  const bare = (declared.split(';', 1)[0] ?? '').trim().toLowerCase();
  if (SAYS_NOTHING.test(bare)) return undefined;
  const mediaType = TYPE_BY_ALIAS.get(bare) ?? bare;
  if (formatOf(mediaType)) return { mediaType, kind: 'document' };
  if (mediaType.startsWith('image/')) return { mediaType, kind: 'image' };
  return {
    mediaType,
    kind: MEDIA.test(mediaType) || BINARY_TYPES.has(mediaType) ? 'unsupported' : 'unknown',
  };
}
