import { destination } from './destination.js';
import { emptyRedis, freeze, kill, restartPostgres } from './faults/process-faults.js';
import { cut, failPart, interfere, refuseBlobs, storm } from './faults/remote-faults.js';
import { largeCrash } from './large-crash.js';
import { massLoss } from './mass-loss.js';
import { rounds } from './schedule.js';
import { spread } from './spread.js';

const leaseSeconds = 3;

/** A lane is a cluster of its own, and plays `width` schedules at once. */
export const LANES = {
  shared: { width: 10 },
  kill: { width: 1, leaseSeconds },
  freeze: { width: 1, leaseSeconds },
  postgres: { width: 1, leaseSeconds },
  redis: { width: 1, leaseSeconds, hasRedis: true },
  mixed: { width: 1, leaseSeconds, hasRedis: true },
  destination: { width: 1, leaseSeconds },
  spread: { width: 1, leaseSeconds, cores: 1 },
  'spread-redis': { width: 1, leaseSeconds, cores: 1, hasRedis: true },
  crash: { width: 1 },
};

const everyFault = [kill, freeze, restartPostgres, emptyRedis, cut, storm, refuseBlobs, interfere];

/** `share` is how many of any 500 seeds in a row are of the kind. */
export const KINDS = {
  cut: { share: 86, lane: 'shared', play: rounds(cut) },
  storm: { share: 100, lane: 'shared', play: rounds(storm) },
  blobs: { share: 100, lane: 'shared', play: rounds(refuseBlobs) },
  interfere: { share: 100, lane: 'shared', play: rounds(interfere) },
  guard: { share: 36, lane: 'shared', play: massLoss(cut, storm, interfere, failPart) },
  'guard-kill': { share: 4, lane: 'kill', play: massLoss(kill) },
  kill: { share: 12, lane: 'kill', play: rounds(kill) },
  freeze: { share: 12, lane: 'freeze', play: rounds(freeze) },
  postgres: { share: 12, lane: 'postgres', play: rounds(restartPostgres) },
  redis: { share: 14, lane: 'redis', play: rounds(emptyRedis) },
  mixed: { share: 8, lane: 'mixed', play: rounds(...everyFault) },
  destination: { share: 6, lane: 'destination', play: destination },
  spread: { share: 4, lane: 'spread', play: spread },
  'spread-redis': { share: 4, lane: 'spread-redis', play: spread },
  crash: { share: 2, lane: 'crash', play: largeCrash },
};

export type Kind = keyof typeof KINDS;

const DECK = Object.entries(KINDS).flatMap(([kind, { share }]) => Array(share).fill(kind));
/** Has no factor in common with the deck's size, so that even a short campaign mixes the kinds. */
const STRIDE = 191;

export const kindOf = (seed: number): Kind => DECK[(seed * STRIDE) % DECK.length];
