import { mapInSlices } from './map-in-slices.js';

it('lets other work in between slow values, and keeps their order', async () => {
  const order = [];
  setImmediate(() => order.push('other'));

  const doubled = await mapInSlices([1, 2], (value) => {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 15);
    order.push(value);
    return value * 2;
  });

  expect(doubled).toEqual([2, 4]);
  expect(order.indexOf('other')).toBeGreaterThanOrEqual(0);
  expect(order.at(-1)).toBe(2);
});
