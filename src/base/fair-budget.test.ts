import { FairBudget } from './fair-budget.js';

const owner = (name) => ({ tenantId: name[0], sourceId: name });

it('takes turns among tenants, and then among their sources', async () => {
  const budget = new FairBudget(1);
  const served = [];
  const use = async (name) => {
    const release = await budget.take(1, owner(name));
    served.push(name);
    release();
  };

  await Promise.all(['a1', 'a1', 'a1', 'a2', 'a2', 'b1', 'b1'].map(use));

  expect(served).toEqual(['a1', 'a1', 'b1', 'a2', 'b1', 'a1', 'a2']);
});

it('keeps its reserve for a source that holds nothing', async () => {
  const budget = new FairBudget(10, 2);
  const served = [];
  await budget.take(99, owner('a1'));
  void budget.take(1, owner('a1')).then(() => served.push('a1'));

  await budget.take(2, owner('a2'));

  expect(served).toEqual([]);
});

it('grants more when it grows, and after shrinking nothing until enough is released', async () => {
  const budget = new FairBudget(1);
  const first = await budget.take();
  const waiting = budget.take();
  budget.grow(1);
  const second = await waiting;
  budget.grow(-1);
  void budget.take();

  first();
  const afterFirst = budget.hasWaiting;
  second();

  expect([afterFirst, budget.hasWaiting]).toEqual([true, false]);
});

it('serves one owner in order, and grants alone what exceeds it', async () => {
  const budget = new FairBudget(10);
  const granted = [];
  const release = await budget.take(6);
  const huge = budget.take(99).then((done) => (granted.push('huge'), done));
  const small = budget.take(1).then(() => granted.push('small'));

  release();
  const releaseHuge = await huge;
  expect(granted).toEqual(['huge']);
  releaseHuge();
  await small;

  expect(granted).toEqual(['huge', 'small']);
});

it('forgets nobody who waits when a share of nothing is given back', async () => {
  const budget = new FairBudget(10);
  const [first, second] = [await budget.take(0), await budget.take(0)];
  first();
  const release = await budget.take(6);
  const waiting = budget.take(6);

  second();
  release();

  await expect(waiting).resolves.toEqual(expect.any(Function));
});

it('lends no more than a holder can have taken', async () => {
  const budget = new FairBudget(10);
  let granted = 0;
  for (let left = 5; left > 0; left -= 1) void budget.take(50).then(() => (granted += 1));

  budget.lend(50);
  await Promise.resolve();

  expect(granted).toBe(2);
});
