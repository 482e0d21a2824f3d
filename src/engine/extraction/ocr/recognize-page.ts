// Runs in an OCR process only.
import { mkdtemp, readFile, rm, symlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Tesseract from 'tesseract.js';
import { ContentError, messageOf } from '../../../base/errors.js';
import { selectImagePage } from './image-pages.js';
import { findLanguageFile } from './languages.js';
import type { PageRequest, RecognizedPage } from './ocr.js';
import { hasLostText, toPageText, type PageText } from './page-text.js';
import { renderPage } from './render-page.js';

const TURNS = [Math.PI, Math.PI / 2, -Math.PI / 2];
const UNSURE =
  'OCR could not make out all of it. It may be faint, handwritten, or in a language that is not among "Languages of scans" (extraction.languages).';
const NO_TEXT = 'OCR found no text there. It may be a picture or handwriting.';

let engine: { languages: string; worker: Tesseract.Worker } | undefined;

export async function recognizePage(request: PageRequest): Promise<RecognizedPage> {
  const { source, isPdf, page, languages } = request;
  const bytes = Buffer.isBuffer(source) ? source : await readFile(source.path);
  const worker = await engineFor(languages);
  try {
    // A photograph without words lacks nothing.
    const { image, hasInk } = isPdf
      ? await renderPage(bytes, page)
      : { image: selectImagePage(bytes, page), hasInk: false };
    const read = await readUpright(worker, image);
    if (hasLostText(read)) return { text: read.markdown, error: UNSURE };
    return hasInk && read.kept === 0 ? { text: '', error: NO_TEXT } : { text: read.markdown };
  } catch (error) {
    if (error instanceof ContentError) throw error;
    throw new ContentError('corrupt', `The picture is damaged (${messageOf(error)}).`);
  }
}

/** A page that reads as nonsense may lie on its side or its head. */
async function readUpright(worker: Tesseract.Worker, image: Buffer): Promise<PageText> {
  const isNonsense = (text: PageText) => hasLostText(text) && text.lost > text.kept;
  const asItIs = await readTurned(worker, image, 0);
  if (!isNonsense(asItIs)) return asItIs;
  for (const turn of TURNS) {
    const turned = await readTurned(worker, image, turn);
    if (turned.kept > asItIs.kept && turned.kept > turned.lost * 4) return turned;
  }
  return asItIs;
}

async function readTurned(worker: Tesseract.Worker, image: Buffer, rotateRadians: number) {
  // A page that lies slightly askew is straightened, or its lines fall apart into columns.
  const options = rotateRadians === 0 ? { rotateAuto: true } : { rotateRadians };
  const { data } = await worker.recognize(image, options, { text: false, blocks: true });
  return toPageText((data.blocks ?? []).flatMap(({ paragraphs }) => paragraphs));
}

async function engineFor(languages: string[]): Promise<Tesseract.Worker> {
  if (engine?.languages === languages.join()) return engine.worker;
  await engine?.worker.terminate();
  engine = undefined;
  const worker = await startEngine(languages);
  engine = { languages: languages.join(), worker };
  return worker;
}

/** tesseract.js takes all languages from one folder, and downloads them if it is given none. */
async function startEngine(languages: string[]): Promise<Tesseract.Worker> {
  const langPath = await mkdtemp(join(tmpdir(), 'headwater-ocr-'));
  try {
    const unique = [...new Set(languages)];
    for (const language of unique) {
      await symlink(findLanguageFile(language), join(langPath, `${language}.traineddata.gz`));
    }
    const worker = await new Promise<Tesseract.Worker>((resolve, reject) => {
      // Without a handler, any failure is thrown where nothing can catch it.
      const errorHandler = (error: unknown) => reject(new Error(messageOf(error)));
      const options = { langPath, cacheMethod: 'none', errorHandler };
      Tesseract.createWorker(unique, Tesseract.OEM.LSTM_ONLY, options).then(resolve, reject);
    });
    await worker.setParameters({ tessedit_pageseg_mode: Tesseract.PSM.AUTO });
    return worker;
  } finally {
    await rm(langPath, { recursive: true, force: true });
  }
}
