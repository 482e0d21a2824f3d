import { jest } from '@jest/globals';
import { RunPlaces } from './run-places.js';

function recalledAfter(ms, size, runs) {
  const clock = jest.spyOn(performance, 'now');
  const places = new RunPlaces(size);
  const signals = [];
  for (const [index, [tenantId, ageMs = 0]] of runs.entries()) {
    clock.mockReturnValue(index);
    void places.hold(tenantId, ageMs, (signal) => new Promise(() => signals.push(signal)));
  }
  clock.mockReturnValue(ms);
  places.recallOne();
  places.recallOne();
  return signals.map(({ aborted }) => aborted);
}

it('recalls the newest run of the tenant with the most places, and no other', () => {
  expect(recalledAfter(20_000, 3, [['a'], ['a'], ['b']])).toEqual([false, true, false]);
});

it('recalls none while a place is free or has just been taken', () => {
  expect(recalledAfter(20_000, 2, [['a']])).toEqual([false]);
  expect(recalledAfter(10_000, 1, [['a']])).toEqual([false]);
});

it('gives a run that goes on a turn as long as its age', () => {
  expect(recalledAfter(20_000, 2, [['a'], ['a', 30_000]])).toEqual([true, false]);
});
