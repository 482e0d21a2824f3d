import { createRequire } from 'node:module';

const { default: Sequencer } = createRequire(import.meta.url)('@jest/test-sequencer');

const SLOW = /\/(newcomer|chaos|sync-command|commands|hosted-connectors|backup)\.test\.ts$/;

/** On a first run Jest goes by a file's size, and one worker would end alone with a slow file. */
export default class SlowFirst extends Sequencer {
  async sort(tests) {
    const sorted = await super.sort(tests);
    return sorted.toSorted((a, b) => SLOW.test(b.path) - SLOW.test(a.path));
  }
}
