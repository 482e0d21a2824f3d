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
