/** For a URL. The slashes stay. */
export const encodePath = (path: string) => path.split('/').map(encodeURIComponent).join('/');

/** A path as people type it, without leading, doubled or closing slashes. */
export const tidyPath = (path: string) => path.split('/').filter(Boolean).join('/');
