export const CHARACTERS = new Map(
  Object.entries({
    tab: '\t',
    pmartabqc: '\t',
    pmartabqr: '\t',
    line: '\n',
    page: '\n',
    column: '\n',
    emdash: '—',
    endash: '–',
    emspace: ' ',
    enspace: ' ',
    qmspace: ' ',
    bullet: '•',
    lquote: '‘',
    rquote: '’',
    ldblquote: '“',
    rdblquote: '”',
    zwj: '\u200d',
    zwnj: '\u200c',
    ltrmark: '\u200e',
    rtlmark: '\u200f',
    '~': '\u00a0',
    _: '-',
  }),
);

export const CODE_PAGES = new Map(Object.entries({ mac: 10000, pc: 437, pca: 850 }));

export const MARGIN = /^(header|footer)([lrf])?$/;

/** Groups that hold no text, or a second copy of it for older programs, or text that is hidden. */
export const SKIPPED = new Set([
  ...['colortbl', 'info', 'pict', 'filetbl', 'revtbl', 'xe', 'tc', 'tcn', 'pn', 'objdata', 'sp'],
  ...['ftnsep', 'ftnsepc', 'ftncn', 'aftnsep', 'aftnsepc', 'aftncn', 'bkmkend'],
  ...['nonshppict', 'nonesttables', 'shprslt', 'NeXTGraphic'],
  ...['footnote', 'annotation', 'shptxt', 'dptxbxtext'],
]);

/** Groups that hold text, although `\*` allows a reader to pass them by. */
export const CONTAINERS = new Set(['fldinst', 'shp', 'shpinst', 'shpgrp', 'do', 'ud']);
