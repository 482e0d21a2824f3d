import type { Box } from '../drawing/boxes.js';
import { Omissions } from '../drawing/omissions.js';
import { plainParagraph, toComment } from '../drawing/paragraphs.js';
import { CompoundFile } from '../office/compound-file.js';
import type { Reading } from '../reader.js';
import {
  findRecord,
  findRecords,
  PptFile,
  readString,
  Type,
  type PptRecord,
} from './ppt-records.js';
import { findPlaceholderKind, readPage, readShape, type PptPage } from './ppt-shapes.js';
import { hasBullet } from './ppt-styles.js';
import type { TextTables } from './ppt-text.js';
import { readSlides, slidesToReading, toNotes, type Slide } from './slides.js';

interface PageEntry {
  recordId: number;
  pageId: number;
  outline: Map<number, PptRecord[]>;
}

const List = { slides: 0, masters: 1, notes: 2 };
const SLIDE_FOOTERS = 3;
const BODY_TEXT = 1;
const FREE_TEXT = 4;
const HIDDEN = 4;
const SHOWS_MASTER = 1;
/** The bit that shows each of a footer record's strings: a fixed date, a header and a footer. */
const FOOTER_FLAGS = [0x04, 0x10, 0x20];

export function read(bytes: Buffer): Reading {
  try {
    return new PptReader(new PptFile(new CompoundFile(bytes))).read();
  } catch (cause) {
    // Reading past a record's end throws a RangeError, which would pass for a file that is too large.
    throw cause instanceof RangeError ? new Error('a record is damaged', { cause }) : cause;
  }
}

class PptReader {
  private readonly omissions = new Omissions();
  private readonly tables: TextTables;
  private readonly notes: Map<number, PageEntry>;
  private readonly bulletedMasters = new Set<number>();
  private readonly unreadMasters: Map<number, PageEntry>;

  constructor(private readonly file: PptFile) {
    const links = findRecords(file.document, Type.link).flatMap((link): [number, string][] => {
      const [id, target] = [findRecord(link, Type.linkId), readString(link, 1)];
      return id && target && !target.startsWith('#') ? [[id.data.readUInt32LE(0), target]] : [];
    });
    const fonts = findRecords(file.document, Type.font).map(({ data }) =>
      data.toString('utf16le', 0, 64).split('\0', 1).join(''),
    );
    this.tables = { fonts, links: new Map(links) };
    const byId = (list: number) =>
      new Map(this.listPages(list).map((entry) => [entry.pageId, entry]));
    this.notes = byId(List.notes);
    this.unreadMasters = byId(List.masters);
    for (const { pageId, recordId } of this.unreadMasters.values()) {
      const master = this.omissions.attempt('a master slide', () => file.read(recordId));
      const style = findRecords(master, Type.masterStyle).find(
        ({ instance }) => instance === BODY_TEXT,
      );
      if (style && hasBullet(style.data)) this.bulletedMasters.add(pageId);
    }
  }

  read(): Reading {
    const slides = readSlides(this.listPages(List.slides), this.omissions, (entry, place) =>
      this.readSlide(entry, place),
    );
    return slidesToReading(slides, this.omissions);
  }

  private listPages(instance: number): PageEntry[] {
    const list = this.file.document.children.find(
      (child) => child.type === Type.slideList && child.instance === instance,
    );
    const entries: PageEntry[] = [];
    for (const record of list?.children ?? []) {
      const { type, data } = record;
      const outline = entries.at(-1)?.outline;
      if (type === Type.slideEntry)
        entries.push({
          recordId: data.readUInt32LE(0),
          pageId: data.readUInt32LE(12),
          outline: new Map(),
        });
      else if (type === Type.textHeader) outline?.set(outline.size, [record]);
      else outline?.get(outline.size - 1)?.push(record);
    }
    return entries;
  }

  private readSlide(entry: PageEntry, place: string): Slide {
    const slide = this.file.read(entry.recordId);
    if ((findRecord(slide, Type.slideShow)?.data[10] ?? 0) & HIDDEN)
      return { isHidden: true, boxes: [], comments: [] };
    const info = findRecord(slide, Type.slideInfo)?.data;
    const hasBodyBullets = info && this.bulletedMasters.has(info.readUInt32LE(12));
    const toPage = ({ outline }: PageEntry): PptPage => ({
      ...this.tables,
      hasBodyBullets,
      outline,
      place,
      omissions: this.omissions,
    });
    const notesEntry = info && this.notes.get(info.readUInt32LE(16));
    const notes =
      notesEntry &&
      this.omissions.attempt(`the notes of ${place}`, () =>
        readPage(this.file.read(notesEntry.recordId), toPage(notesEntry)),
      );
    const master =
      info && info.readUInt16LE(20) & SHOWS_MASTER
        ? this.unreadMasters.get(info.readUInt32LE(12))
        : undefined;
    const fixed =
      master &&
      this.omissions.attempt('a master slide', () => this.readFixedText(master, toPage(master)));
    const footers = [...this.readFooters(slide), ...(fixed ?? [])].map((markdown): Box => ({
      markdown,
      role: 'footer',
    }));
    return {
      isHidden: false,
      boxes: [...readPage(slide, toPage(entry)), ...(notes ?? []).map(toNotes), ...footers],
      comments: findRecords(slide, Type.comment).map((comment) =>
        toComment(readString(comment, 1), readString(comment, 0)),
      ),
    };
  }

  /** A master's text boxes show on each of its slides, as a footer does. */
  private readFixedText(master: PageEntry, page: PptPage): string[] {
    this.unreadMasters.delete(master.pageId);
    return findRecords(findRecord(this.file.read(master.recordId), Type.drawing), Type.shape)
      .filter(
        (shape) =>
          findPlaceholderKind(shape) === undefined &&
          findRecords(shape, Type.textHeader)[0]?.data[0] === FREE_TEXT,
      )
      .flatMap((shape) => readShape(shape, page))
      .map((box) => box.markdown);
  }

  private readFooters(slide: PptRecord): string[] {
    const footers =
      findRecord(slide, Type.footers) ??
      this.file.document.children.find(
        ({ type, instance }) => type === Type.footers && instance === SLIDE_FOOTERS,
      );
    const flags = findRecord(footers, Type.footerFlags)?.data[2] ?? 0;
    return FOOTER_FLAGS.flatMap((flag, instance) =>
      flags & flag ? plainParagraph(readString(footers, instance)) : [],
    );
  }
}
