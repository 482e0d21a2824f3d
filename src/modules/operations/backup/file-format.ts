// A backup is one line that names the format, and then a gzip stream of sections. A section is its
// entry in JSON and the pieces of its body, each after its length, and closes with an empty piece.

export const SIGNATURE = 'headwater backup ';
export const FIRST_LINE = `${SIGNATURE}1\n`;
export const LENGTH_BYTES = 4;
export const MAX_PIECE_BYTES = 1024 * 1024;
