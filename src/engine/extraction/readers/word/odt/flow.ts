import type { XmlElement } from '../../../../../sdk/text/xml-tree.js';
import type { ZipPackage } from '../../office/zip-package.js';
import type { Block } from '../blocks.js';
import type { List } from '../numbering.js';
import type { ParagraphBuilder } from '../paragraph-builder.js';
import type { TextDocument } from '../text-document.js';
import type { Styles } from './styles.js';

/** What all text of one file shares. */
export interface OdtFile {
  zip: ZipPackage;
  document: TextDocument;
  styles: Styles;
  outline: List;
  /** Lists that a later one may continue, by their id and by the name of their style. */
  lists: Map<string, List>;
  /** What the controls of forms show, by id. */
  answers: Map<string | undefined, string>;
  /** The ids of tracked deletions. Their text is kept apart, or stays in place between marks. */
  deletions: Set<string | undefined>;
  openDeletions: Set<string | undefined>;
}

/** One flow of text, such as the body or a note. */
export interface Flow {
  file: OdtFile;
  builder: ParagraphBuilder;
  /** Comments whose range has not ended yet, by name. */
  openComments: Map<string | undefined, XmlElement>;
  /** Reads a flow that lies inside this one. */
  readNested(elements: XmlElement[]): Block[];
}
