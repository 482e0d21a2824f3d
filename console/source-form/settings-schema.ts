import type { Connector } from '../api/client.js';
import type { FieldSchema } from '../schema-form/field-schema.js';

type Fields = Record<string, FieldSchema>;

/** The service's own defaults. The form shows them, and sends only what differs. */
export const DEFAULTS = {
  knowledgeBase: 'default',
  every: '15m',
  deletion: { maxPercent: 50, minCount: 10, snapshotEvery: '6h' },
  filter: { include: ['**'], exclude: [], maxBytes: 100, images: false },
  extraction: { ocr: 'auto', languages: ['eng'], archives: true },
  chunking: { maxChars: 2000, maxTokens: null, overlapChars: 0, skipQuoted: false },
};

const text = (title: string, description: string, more?: FieldSchema): FieldSchema => ({
  type: 'string',
  title,
  description,
  minLength: 1,
  ...more,
});
const number = (title: string, description: string, value: number) =>
  text(title, description, { type: 'number', default: value });
const integer = (title: string, description: string, value?: number) =>
  text(title, description, { type: 'integer', default: value });
const flag = (title: string, description: string, value: boolean) =>
  text(title, description, { type: 'boolean', default: value });
const list = (title: string, description: string, value?: string[]) =>
  text(title, description, { type: 'array', items: { type: 'string' }, default: value });
/** Of entries that hold no comma, so that several can be typed at once. */
const commaList = (...field: Parameters<typeof list>) => ({
  ...list(...field),
  items: { type: 'string', pattern: '^[^,;]+$' },
});
const variant = (type: string, title: string, fields?: Fields, required?: string[]) => ({
  title,
  required,
  properties: { type: { const: type }, ...fields },
});

const schedule: FieldSchema = {
  description: 'A scheduled source starts its first run at once.',
  default: { type: 'every' },
  oneOf: [
    variant('every', 'At an interval', {
      every: text('Every', 'Such as 30s, 15m, 6h or 7d.', { default: DEFAULTS.every }),
    }),
    variant(
      'cron',
      'By a cron expression',
      {
        cron: text('Cron expression', 'Five fields, such as 0 3 * * *.'),
        timezone: text('Time zone', 'An IANA name.', {
          default: 'UTC',
          suggestions: Intl.supportedValuesOf('timeZone'),
        }),
      },
      ['cron'],
    ),
    variant('manual', 'Only when asked'),
  ],
};

const deletion: Fields = {
  mode: text(
    'Mode',
    'The default is guarded, or never for a remote that shows only its newest items.',
    {
      enum: ['guarded', 'always', 'never'],
      labels: { guarded: 'Hold mass deletions', always: 'Always delete', never: 'Never delete' },
    },
  ),
  snapshotEvery: text('Look for deletions every', 'Matters only to connectors that poll.', {
    default: DEFAULTS.deletion.snapshotEvery,
  }),
  maxPercent: number(
    'Hold above percent',
    'Of the documents that this source served before.',
    DEFAULTS.deletion.maxPercent,
  ),
  minCount: integer('Hold above count', 'Both limits must be passed.', DEFAULTS.deletion.minCount),
};

const filter: Fields = {
  include: list(
    'Include',
    'Globs, such as **/*.pdf. Empty includes everything.',
    DEFAULTS.filter.include,
  ),
  exclude: list('Exclude', 'Globs, such as drafts/**.'),
  maxBytes: {
    ...number(
      'Largest item in MB',
      'Larger ones are skipped. Up to 2048.',
      DEFAULTS.filter.maxBytes,
    ),
    rule: 'Must be more than 0 and at most 2048 MB, written like 1.5 or 1500',
  },
  images: flag('Images', 'Keep images as documents, with the text that OCR finds in them.', false),
};

const extraction: Fields = {
  ocr: text('OCR', 'Reads scanned pages, and images where they are kept.', {
    enum: ['auto', 'off'],
    labels: { auto: 'Where there is no text', off: 'Off' },
    default: DEFAULTS.extraction.ocr,
  }),
  languages: commaList('Languages of scans', 'Such as eng or deu.', DEFAULTS.extraction.languages),
  archives: flag(
    'Open archives',
    'Files in archives and attachments of mail files become documents.',
    DEFAULTS.extraction.archives,
  ),
};

const chunking: FieldSchema = {
  description: 'Chunks are what a vector store takes from the feed.',
  default: { type: 'on' },
  oneOf: [
    variant('on', 'Split into chunks', {
      maxChars: integer('Longest chunk', 'In characters.', DEFAULTS.chunking.maxChars),
      maxTokens: integer('Most tokens', 'In cl100k_base. Empty is no limit.'),
      overlapChars: integer(
        'Overlap',
        'Characters repeated from the chunk before, up to half a chunk.',
        DEFAULTS.chunking.overlapChars,
      ),
      skipQuoted: flag(
        'Skip quoted mail',
        'Make no chunks of the history that a reply quotes.',
        DEFAULTS.chunking.skipQuoted,
      ),
    }),
    variant('off', 'No chunks'),
  ],
};

const access: FieldSchema = {
  description: 'Who may read documents whose connector knows no access list.',
  default: { type: 'unknown' },
  oneOf: [
    variant('unknown', 'Unknown'),
    variant('fixed', 'A fixed list', {
      users: commaList('Users', 'E-mail addresses.'),
      groups: list('Groups', 'As your app names them.'),
      domains: commaList('Domains', 'Such as example.com.'),
      public: flag('Public', 'Everyone may read them.', false),
    }),
  ],
};

/** What every source has beside its config. */
export const settingsSchema = (connector: Connector, knowledgeBase: FieldSchema): FieldSchema => ({
  properties: {
    name: text('Name', "Left empty, it is the connector's name.", { default: connector.title }),
    knowledgeBase: text('Knowledge base', 'A new name creates one.', knowledgeBase),
    schedule,
    externalId: text('External ID', 'Your own name for it, by which files and programs find it.', {
      advanced: true,
    }),
    reloadEvery: text(
      'List everything every',
      'Mends what polls have missed. Such as 24h or 7d, or never.',
      { advanced: true, default: connector.reloadEvery },
    ),
    filter: { properties: filter, advanced: true },
    extraction: { properties: extraction, advanced: true },
    deletion: { properties: deletion, advanced: true },
    chunking: { ...chunking, advanced: true },
    urlTemplate: text(
      'URL template',
      "Replaces each document's URL, such as https://docs.example.com/{path}. {key} works too.",
      { advanced: true },
    ),
    metadata: {
      type: 'object',
      title: 'Metadata',
      description: "Added to each document's, whose own fields win. Such as team: hr",
      advanced: true,
    },
    access: { ...access, advanced: true },
    keepOriginals: {
      ...flag('Keep originals', 'Store each file as it was downloaded.', true),
      advanced: true,
    },
  },
});
