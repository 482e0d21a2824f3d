import { PDFiumModule } from '@hyzyla/pdfium';
import { ContentError } from '../../../../base/errors.js';

/** PDFium's C functions take and return numbers: values, handles and addresses. */
type Functions = Record<`_${'FPDF' | 'FORM'}${string}`, (...args: number[]) => number>;
type Name =
  | `_FPDF_${'InitLibrary' | 'LoadMemDocument' | 'CloseDocument' | 'GetLastError' | 'GetFormType'}`
  | `_FPDF_${'GetPageCount' | 'LoadPage' | 'ClosePage' | 'GetPageBoundingBox' | 'RenderPageBitmap'}`
  | `_FPDFDOC_${'Init' | 'Exit'}FormFillEnvironment`
  | `_FPDFDoc_GetAttachment${'' | 'Count'}`
  | `_FORM_On${'AfterLoad' | 'BeforeClose'}Page`
  | '_FPDFAttachment_GetName'
  | `_FPDFPage_${'CountObjects' | 'GetObject' | 'GetAnnotCount' | 'GetAnnot' | 'CloseAnnot'}`
  | '_FPDFPage_GetRotation'
  | `_FPDFFormObj_${'CountObjects' | 'GetObject'}`
  | `_FPDFPageObj_${'GetType' | 'GetMatrix' | 'GetBounds' | 'GetFillColor' | 'CountMarks' | 'GetMark'}`
  | '_FPDFPageObjMark_GetName'
  | `_FPDFPath_${'GetDrawMode' | 'CountSegments' | 'GetPathSegment'}`
  | `_FPDFPathSegment_Get${'Point' | 'Type'}`
  | `_FPDFText_${'LoadPage' | 'ClosePage' | 'CountChars' | 'IsGenerated' | 'IsHyphen'}`
  | `_FPDFText_Get${'Unicode' | 'TextObject' | 'Matrix' | 'FontSize' | 'FontInfo'}`
  | `_FPDFText_Get${'CharOrigin' | 'CharBox' | 'LooseCharBox'}`
  | '_FPDFText_HasUnicodeMapError'
  | '_FPDFTextObj_GetTextRenderMode'
  | `_FPDFAnnot_${'GetSubtype' | 'GetFlags' | 'GetRect' | 'GetStringValue'}`
  | `_FPDFAnnot_GetFormField${'Type' | 'Value' | 'Flags' | 'AlternateName'}`
  | `_FPDFAnnot_${'GetOptionCount' | 'GetOptionLabel' | 'IsOptionSelected' | 'GetFileAttachment'}`
  | `_FPDFAnnot_${'Count' | 'Get'}AttachmentPoints`
  | `_FPDFBitmap_${'CreateEx' | 'FillRect' | 'GetBuffer' | 'GetStride' | 'Destroy'}`;

/** The wrapper's classes give a page's plain text only, and its types omit most of the C API. */
type Api = Pick<Functions, Name> & {
  HEAPU8: Uint8Array;
  HEAPF32: Float32Array;
  HEAPF64: Float64Array;
  HEAP32: Int32Array;
  wasmExports: { malloc(size: number): number; free(address: number): void };
};

export interface PdfDocument {
  pdfium: Pdfium;
  handle: number;
  /** The handle of its form. */
  form: number;
}

const SCRATCH_BYTES = 512;
const FORM_INFO_BYTES = 512;
const PASSWORD_ERRORS = [4, 5];

let loading: Promise<Pdfium> | undefined;

export class Pdfium {
  /** The address at which calls leave their results. */
  readonly out: number;

  constructor(readonly api: Api) {
    api._FPDF_InitLibrary();
    this.out = api.wasmExports.malloc(SCRATCH_BYTES);
  }

  float(index: number): number {
    return this.api.HEAPF32[this.out / 4 + index] ?? 0;
  }

  double(index: number): number {
    return this.api.HEAPF64[this.out / 8 + index] ?? 0;
  }

  integer(index: number): number {
    return this.api.HEAP32[this.out / 4 + index] ?? 0;
  }

  /** PDFium gives a string's size in bytes on a first call, and the string on a second. */
  string(get: (address: number, size: number) => number, encoding: BufferEncoding = 'utf16le') {
    const size = get(0, 0);
    if (size <= 0) return '';
    const address = this.allocate(size);
    get(address, size);
    const text = Buffer.from(this.api.HEAPU8.buffer, address, size).toString(encoding);
    this.api.wasmExports.free(address);
    return text.replaceAll('\0', '');
  }

  allocate(size: number): number {
    const address = this.api.wasmExports.malloc(size);
    if (!address) throw new RangeError('out of memory');
    this.api.HEAPU8.fill(0, address, address + size);
    return address;
  }
}

export async function withDocument<T>(bytes: Buffer, use: (document: PdfDocument) => T) {
  loading ??= PDFiumModule({}).then((api) => new Pdfium(api as unknown as Api));
  const pdfium = await loading;
  const { api } = pdfium;
  const address = pdfium.allocate(bytes.length);
  const formInfo = pdfium.allocate(FORM_INFO_BYTES);
  api.HEAPU8.set(bytes, address);
  // The structure's version. Its callbacks stay empty, so no script of a form runs.
  api.HEAP32[formInfo / 4] = 2;
  const handle = api._FPDF_LoadMemDocument(address, bytes.length, 0);
  const form = handle && api._FPDFDOC_InitFormFillEnvironment(handle, formInfo);
  try {
    if (handle) return use({ pdfium, handle, form });
    if (!PASSWORD_ERRORS.includes(api._FPDF_GetLastError())) throw new Error('it is damaged');
    throw new ContentError('encrypted', 'The PDF needs a password. Save a copy without one.');
  } finally {
    if (form) api._FPDFDOC_ExitFormFillEnvironment(form);
    if (handle) api._FPDF_CloseDocument(handle);
    api.wasmExports.free(formInfo);
    api.wasmExports.free(address);
  }
}
