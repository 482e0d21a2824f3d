import { childElements, findChild, type XmlElement } from '../../../../sdk/text/xml-tree.js';
import type { Box } from '../drawing/boxes.js';
import { readShapes, type DrawingContext, type Inheritance } from '../drawing/drawingml-shapes.js';
import { Omissions } from '../drawing/omissions.js';
import { toComment } from '../drawing/paragraphs.js';
import { findPath, isOff, Part } from '../drawing/part.js';
import { allText, findChildren, findDescendants } from '../office/elements.js';
import { ZipPackage } from '../office/zip-package.js';
import type { Reading } from '../reader.js';
import { readSlides, slidesToReading, toNotes, type Slide } from './slides.js';

/** A slide's layout or master. */
interface Template {
  part: Part;
  root: XmlElement;
}

const ROLES = new Map<string, Inheritance['role']>([
  ['title', 'title'],
  ['ctrTitle', 'title'],
  ['hdr', 'footer'],
  ['ftr', 'footer'],
  ['dt', 'footer'],
  ['sldNum', 'ignored'],
  ['sldImg', 'ignored'],
]);

export function read(bytes: Buffer): Reading {
  return new PptxReader(Part.findMain(new ZipPackage(bytes), 'ppt/presentation.xml')).read();
}

class PptxReader {
  private readonly omissions = new Omissions();
  private readonly templates = new Map<string, Template>();
  private readonly readTemplates = new Set<Template>();
  private readonly authors = new Map<string | undefined, string | undefined>();

  constructor(private readonly presentation: Part) {}

  read(): Reading {
    const { presentation, omissions } = this;
    for (const part of ['commentAuthors', 'authors'].flatMap((type) =>
      presentation.related(type),
    )) {
      for (const { attributes } of childElements(
        omissions.attempt('comments', () => part.read()),
      )) {
        this.authors.set(attributes.id, attributes.name);
      }
    }
    const entries = findChildren(findChild(presentation.read(), 'sldIdLst'), 'sldId');
    const slides = readSlides(entries, omissions, (entry, place) =>
      this.readSlide(presentation.follow(entry), place),
    );
    return slidesToReading(slides, omissions);
  }

  private readSlide(part: Part, place: string): Slide {
    const { omissions } = this;
    const root = part.read();
    if (isOff(root.attributes.show)) return { isHidden: true, boxes: [], comments: [] };
    const layout = this.findTemplate(part, 'slideLayout');
    const master = layout && this.findTemplate(layout.part, 'slideMaster');
    const inherit = (shape: XmlElement) => findInheritance(shape, layout?.root, master?.root);
    const boxes = readShapes(findShapeTree(root), { part, place, omissions, inherit });
    const notes = omissions.attempt(`the notes of ${place}`, () =>
      part.related('notesSlide').flatMap((page) => readNotes({ part: page, place, omissions })),
    );
    const comments = omissions.attempt(`the comments of ${place}`, () => this.readComments(part));
    const shown = isOff(layout?.root.attributes.showMasterSp) ? [layout] : [layout, master];
    const fixed = isOff(root.attributes.showMasterSp)
      ? []
      : shown.flatMap((template) => this.readFixedText(template));
    return {
      isHidden: false,
      boxes: [...boxes, ...(notes ?? []), ...fixed],
      comments: comments ?? [],
    };
  }

  private findTemplate(from: Part, type: string): Template | undefined {
    const [part] = from.related(type);
    if (!part) return undefined;
    if (!this.templates.has(part.path)) {
      const root = this.omissions.attempt('a layout', () => part.read());
      if (root) this.templates.set(part.path, { part, root });
    }
    return this.templates.get(part.path);
  }

  /** A template's text boxes show on each of its slides, as a footer does. */
  private readFixedText(template: Template | undefined): Box[] {
    if (!template || this.readTemplates.has(template)) return [];
    this.readTemplates.add(template);
    const tree = findShapeTree(template.root);
    const children = findDescendants(tree, 'sp').filter((shape) => !findPlaceholder(shape));
    const context = { part: template.part, place: 'a layout', omissions: this.omissions };
    return readShapes(tree && { ...tree, children }, context)
      .filter((box) => !box.markdown.includes('‹#›'))
      .map((box) => ({ ...box, role: 'footer' }));
  }

  private readComments(slide: Part): string[] {
    const threads = slide.related('comments').flatMap((part) => findChildren(part.read(), 'cm'));
    return threads
      .flatMap((thread) => [thread, ...findDescendants(thread, 'reply')])
      .map((comment) => {
        const lines = [
          ...findChildren(comment, 'text'),
          ...findChildren(findChild(comment, 'txBody'), 'p'),
        ];
        return toComment(
          lines.map(allText).join(' '),
          this.authors.get(comment.attributes.authorId),
        );
      });
  }
}

function readNotes(context: DrawingContext): Box[] {
  const boxes = readShapes(findShapeTree(context.part.read()), {
    ...context,
    inherit: findInheritance,
  });
  return boxes.map(toNotes);
}

function findShapeTree(root: XmlElement | undefined): XmlElement | undefined {
  return findPath(root, 'cSld', 'spTree');
}

function findPlaceholder(shape: XmlElement | undefined) {
  const placeholder = findPath(childElements(shape)[0], 'nvPr', 'ph');
  return (
    placeholder && {
      type: placeholder.attributes.type ?? 'body',
      index: placeholder.attributes.idx ?? '0',
    }
  );
}

function findInheritance(
  shape: XmlElement,
  layout?: XmlElement,
  master?: XmlElement,
): Inheritance | undefined {
  const placeholder = findPlaceholder(shape);
  if (!placeholder) return undefined;
  const { type, index } = placeholder;
  const role = ROLES.get(type);
  const find = (template: XmlElement | undefined, key: 'type' | 'index', value: string) =>
    childElements(findShapeTree(template)).find((above) => findPlaceholder(above)?.[key] === value);
  const masterType = role === 'title' ? 'title' : role ? type : 'body';
  const shapes = [
    find(layout, 'index', index) ?? find(layout, 'type', type),
    find(master, 'type', masterType),
  ];
  // A date that updates itself tells only when the file was saved.
  const isClock = type === 'dt' && findDescendants(shape, 'fld').length > 0;
  return {
    role: isClock ? 'ignored' : role,
    shapes: shapes.filter((above) => above !== undefined),
    listStyle: role || type === 'subTitle' ? undefined : findPath(master, 'txStyles', 'bodyStyle'),
  };
}
