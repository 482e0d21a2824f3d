import { assemblePdf } from './assemble-pdf.js';

interface Page {
  /** Operators of a content stream. The fonts are /R, /B for bold and /C for Courier; /Im is a picture. */
  content: string;
  /** Dictionaries. Those of widgets are also the fields of the form. */
  annotations?: string[];
  /** More entries for the page's dictionary. */
  entries?: string;
}

/** One piece of text, with `y` measured from the foot of a page of 612 by 792 points. */
export function text(x: number, y: number, words: string, { size = 10, font = 'R' } = {}): string {
  return `BT /${font} ${size} Tf ${x} ${y} Td (${words.replace(/[()\\]/g, '\\$&')}) Tj ET\n`;
}

export function paragraph(x: number, y: number, lines: string[]): string {
  return lines.map((line, index) => text(x, y - index * 12, line)).join('');
}

/** Cells that are 120 points wide and 20 high, from (72, y) downwards. */
export function cells(y: number, rows: string[][]): string {
  return rows
    .flatMap((row, down) =>
      row.map((cell, across) => text(76 + across * 120, y - 14 - down * 20, cell)),
    )
    .join('');
}

export function rule(x1: number, y1: number, x2: number, y2: number): string {
  return `${x1} ${y1} m ${x2} ${y2} l S\n`;
}

/** The layer /Off is switched off. The font /L has a symbol and ligatures that only their glyphs' names explain. */
export function pdfDocument(pages: (Page | string)[], catalog = ''): Buffer {
  const objects = ['', ''];
  const add = (object: string) => `${objects.push(object)} 0 R`;
  const stream = (data: string, entries = '') =>
    add(`<< ${entries} /Length ${data.length} >>\nstream\n${data}\nendstream`);
  const font = (name: string, encoding = '/WinAnsiEncoding') => {
    return add(`<< /Type /Font /Subtype /Type1 /BaseFont /${name} /Encoding ${encoding} >>`);
  };
  const layer = add('<< /Type /OCG /Name (Draft) >>');
  const picture = stream(
    '\x80',
    '/Subtype /Image /Width 1 /Height 1 /ColorSpace /DeviceGray /BitsPerComponent 8',
  );
  const ligatures = font(
    'Helvetica',
    '<< /BaseEncoding /WinAnsiEncoding /Differences [29 /uniF06D /g77 /f_i] >>',
  );
  const fonts = `/R ${font('Helvetica')} /B ${font('Helvetica-Bold')} /C ${font('Courier')} /L ${ligatures}`;
  const resources = `<< /Font << ${fonts} >> /XObject << /Im ${picture} >> /Properties << /Off ${layer} >> >>`;
  const fields: string[] = [];
  const kids = pages.map((page) => {
    const {
      content,
      annotations = [],
      entries = '',
    } = typeof page === 'string' ? { content: page } : page;
    const references = annotations.map((annotation) => add(`<< /Type /Annot ${annotation} >>`));
    fields.push(...references.filter((_, index) => annotations[index]?.includes('/Widget')));
    return add(
      `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 612 792] /Resources ${resources} ${entries}
      /Contents ${stream(content)} /Annots [${references.join(' ')}] >>`,
    );
  });
  objects[0] = `<< /Type /Catalog /Pages 2 0 R /AcroForm << /Fields [${fields.join(' ')}] >>
    /OCProperties << /OCGs [${layer}] /D << /OFF [${layer}] >> >> ${catalog} >>`;
  objects[1] = `<< /Type /Pages /Kids [${kids.join(' ')}] /Count ${kids.length} >>`;
  return assemblePdf(objects);
}
