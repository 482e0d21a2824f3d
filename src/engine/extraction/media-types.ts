/** Which reader a media type goes to. */
export type Format =
  | 'markdown'
  | 'text'
  | 'code'
  | 'html'
  | 'mail'
  | 'outlook'
  | 'archive'
  | 'csv'
  | 'json'
  | 'xml'
  | 'pdf'
  | 'office'
  | 'notebook'
  | 'subtitles';

const OPEN_XML = 'application/vnd.openxmlformats-officedocument';
const OPEN_DOCUMENT = 'application/vnd.oasis.opendocument';

/** Format, media type, extensions, then other names of the media type. */
const DOCUMENTS: [Format, string, string, ...string[]][] = [
  ['markdown', 'text/markdown', 'md markdown mdown mkd mdx qmd rmd', 'text/x-markdown', 'text/mdx'],
  ['text', 'text/plain', 'txt text log rst adoc asciidoc org textile wiki ics vcf'],
  ['subtitles', 'text/vtt', 'vtt'],
  ['subtitles', 'application/x-subrip', 'srt', 'text/srt', 'text/x-srt'],
  ['notebook', 'application/x-ipynb+json', 'ipynb'],
  ['html', 'text/html', 'html htm xhtml shtml', 'application/xhtml+xml'],
  ['mail', 'message/rfc822', 'eml mht mhtml', 'multipart/related', 'application/x-mimearchive'],
  ['mail', 'application/mbox', 'mbox'],
  ['outlook', 'application/vnd.ms-outlook', 'msg'],
  ['csv', 'text/csv', 'csv psv', 'application/csv', 'text/x-csv', 'text/comma-separated-values'],
  ['csv', 'text/tab-separated-values', 'tsv tab'],
  ['json', 'application/json', 'json jsonld geojson', 'text/json'],
  ['json', 'application/x-ndjson', 'jsonl ndjson', 'application/jsonl'],
  ['xml', 'application/xml', 'xml nxml dita rss atom rdf opml', 'text/xml'],
  ['code', 'application/yaml', 'yaml yml', 'application/x-yaml', 'text/yaml', 'text/x-yaml'],
  [
    'code',
    'text/javascript',
    'js mjs cjs jsx',
    'application/javascript',
    'application/x-javascript',
  ],
  ['code', 'text/x-typescript', 'ts tsx mts cts', 'application/typescript'],
  ['code', 'text/x-python', 'py pyi'],
  ['code', 'text/x-shellscript', 'sh bash zsh', 'application/x-sh'],
  ['code', 'text/css', 'css'],
  ['code', 'application/sql', 'sql'],
  ['code', 'application/toml', 'toml'],
  ['pdf', 'application/pdf', 'pdf', 'application/x-pdf'],
  ['office', `${OPEN_XML}.wordprocessingml.document`, 'docx docm dotx dotm'],
  ['office', `${OPEN_XML}.presentationml.presentation`, 'pptx pptm ppsx ppsm potx'],
  ['office', `${OPEN_XML}.spreadsheetml.sheet`, 'xlsx xlsm xlsb xltx'],
  ['office', 'application/msword', 'doc'],
  ['office', 'application/vnd.ms-powerpoint', 'ppt pps'],
  ['office', 'application/vnd.ms-excel', 'xls'],
  ['office', `${OPEN_DOCUMENT}.text`, 'odt ott'],
  ['office', `${OPEN_DOCUMENT}.presentation`, 'odp otp'],
  ['office', `${OPEN_DOCUMENT}.spreadsheet`, 'ods ots'],
  ['office', 'application/rtf', 'rtf', 'text/rtf'],
  ['office', 'application/epub+zip', 'epub'],
];

/** Source code without a registered media type gets `text/x-<extension>`. */
const OTHER_CODE =
  'c h cc cpp cxx hpp cs java kt kts scala groovy gradle go rs rb php pl pm swift m mm dart lua r jl ex exs erl ' +
  'hs ml clj lisp el fs vb zig nim sol asm f90 ps1 bat cmd fish scss sass less vue svelte astro graphql gql proto ' +
  'tf hcl nix cmake mk ini cfg conf properties jsonc json5 xsd xsl xslt tex bib diff patch';

export const TYPE_BY_EXTENSION = new Map<string, string>();
export const FORMAT_BY_TYPE = new Map<string, Format>();
export const TYPE_BY_ALIAS = new Map<string, string>();

for (const [format, mediaType, extensions, ...aliases] of DOCUMENTS) {
  FORMAT_BY_TYPE.set(mediaType, format);
  for (const extension of extensions.split(' ')) TYPE_BY_EXTENSION.set(extension, mediaType);
  for (const alias of aliases) TYPE_BY_ALIAS.set(alias, mediaType);
}
for (const extension of OTHER_CODE.split(' ')) {
  FORMAT_BY_TYPE.set(`text/x-${extension}`, 'code');
  TYPE_BY_EXTENSION.set(extension, `text/x-${extension}`);
}

export const TYPE_BY_FILE_NAME = new Map<string, string>();
for (const name of 'readme license licence copying notice authors contributors changelog changes todo'.split(
  ' ',
)) {
  TYPE_BY_FILE_NAME.set(name, 'text/plain');
}
for (const name of 'makefile dockerfile containerfile jenkinsfile gemfile rakefile procfile codeowners'.split(
  ' ',
)) {
  FORMAT_BY_TYPE.set(`text/x-${name}`, 'code');
  TYPE_BY_FILE_NAME.set(name, `text/x-${name}`);
}

/** Besides images, audio, video and fonts, which their media types give away. */
export const BINARY_EXTENSIONS = new Set(
  (
    'zip gz tgz bz2 xz zst 7z rar tar jar war whl apk deb rpm dmg iso msi exe dll so dylib o a class pyc wasm bin ' +
    'sqlite db mdb parquet avro orc npy npz pkl pt onnx safetensors h5 eot swf pst ost one vsd vsdx dwg ' +
    'pages numbers sketch p12 pfx'
  ).split(' '),
);
