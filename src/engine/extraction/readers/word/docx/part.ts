import type { XmlElement } from '../../../../../sdk/text/xml-tree.js';
import type { Relationship, ZipPackage } from '../../office/zip-package.js';
import type { Block } from '../blocks.js';
import type { ParagraphBuilder } from '../paragraph-builder.js';
import type { TextDocument } from '../text-document.js';
import type { DocxList } from './lists.js';
import type { Styles } from './styles.js';

/** What all parts of one file share. */
export interface DocxFile {
  zip: ZipPackage;
  document: TextDocument;
  styles: Styles;
  lists: Map<string | undefined, DocxList>;
  /** Notes and comments that no text has referred to yet, by keys such as `footnote 2`. */
  notes: Map<string, { element: XmlElement; part: Part }>;
  noteMarks: Map<string, string>;
  /** The content of embedded files, by path. */
  chunks: Map<string | undefined, Block[]>;
  /** The properties of the sections met so far. */
  sections: XmlElement[];
}

export interface Part {
  file: DocxFile;
  relationships: Map<string | undefined, Relationship>;
}

/** One flow of text in a part. */
export interface Flow extends Part {
  builder: ParagraphBuilder;
  /** Reads a flow that lies inside this one. */
  readNested(container: XmlElement, part: Part): Block[];
}
