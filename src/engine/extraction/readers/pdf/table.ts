import type { GridRow } from '../office/table.js';
import type { Box } from './geometry.js';
import type { Word } from './lines.js';

export interface Table extends Box {
  grid: GridRow[];
  headerRows: number;
  words: Word[];
}
