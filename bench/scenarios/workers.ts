import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { paragraph, pdfDocument } from '../../test/support/generated-pdf.js';
import { heavyPdf } from '../../test/support/heavy-pdf.js';
import { cleanUp, scratchFolder } from '../../test/support/scratch.js';
import { startCluster } from '../rig/cluster.js';
import { toSections } from '../rig/corpus.js';
import { atLeast, note, requireCounts } from '../rig/report.js';
import { cpuSeconds, timed } from '../rig/usage.js';

const WAITING_PARSER = new URL('../rig/waiting-parser.mjs', import.meta.url).href;
const WARM_UP_FILES = 10;
const SECTION_SETS = 6;
const WORDS_PER_LINE = 8;

function toLines(words) {
  return Array.from({ length: Math.ceil(words.length / WORDS_PER_LINE) }, (_, line) =>
    words.slice(line * WORDS_PER_LINE, (line + 1) * WORDS_PER_LINE).join(' '),
  );
}

/** 60 pages of prose that no other file has. */
function prosePdf(number) {
  const sets = Array.from({ length: SECTION_SETS }, (_, set) => number * SECTION_SETS + set);
  return pdfDocument(sets.flatMap(toSections).map((words) => paragraph(72, 700, toLines(words))));
}

function writePdfs(folder, { from, count }, toPdf) {
  mkdirSync(folder);
  for (let number = from; number < from + count; number += 1)
    writeFileSync(join(folder, `${number}.pdf`), toPdf(number));
}

/** The files a second of one source's first sync, on a cluster of its own. */
async function measure(files, toPdf, cluster, warmUpFiles = 0) {
  const root = scratchFolder();
  writePdfs(join(root, 'measured'), { from: 0, count: files }, toPdf);
  writePdfs(join(root, 'warm-up'), { from: files, count: warmUpFiles }, toPdf);
  const more = { HEADWATER_FOLDER_ROOTS: root };
  const { api, pids } = await startCluster({ ...cluster, more });
  const add = (name) =>
    api.post('/v1/sources', { type: 'folder', config: { path: join(root, name) }, schedule: null });
  // A parser takes seconds to start and be compiled, which a long sync does not feel.
  if (warmUpFiles > 0) await api.sync(await add('warm-up'));
  const source = await add('measured');
  const cpu = () => pids.reduce((total, pid) => total + cpuSeconds(pid), 0);

  const before = cpu();
  const { seconds, result: run } = await timed(() => api.sync(source));

  requireCounts(run, { added: files, failed: 0 });
  note(`${files} PDFs on ${pids.length}`, seconds, ' s');
  note("  The workers' CPU", cpu() - before, ' s');
  await cleanUp();
  return files / seconds;
}

export async function twoWorkers(files) {
  const one = await measure(files, prosePdf, { workers: 1 }, WARM_UP_FILES);
  const two = await measure(files, prosePdf, { workers: 2 }, 2 * WARM_UP_FILES);
  atLeast(1.6, 'Two workers on a core each, against one', two / one, '×');
}

export async function waitingWorkers({ filesPerWorker, hasRedis }) {
  const cluster = { hasRedis, nodeArgs: ['--import', WAITING_PARSER] };
  const toPdf = (number) => heavyPdf([`File ${number}`]);
  const one = await measure(filesPerWorker, toPdf, { ...cluster, workers: 1 });
  const many = await measure(16 * filesPerWorker, toPdf, { ...cluster, workers: 16 });
  atLeast(12, `16 workers against one, on ${hasRedis ? 'Redis' : 'PostgreSQL'}`, many / one, '×');
}
