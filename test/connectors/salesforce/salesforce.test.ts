import { toOrigin } from '../../../src/connectors/salesforce/config.js';
import { salesforce } from '../../../src/connectors/salesforce/index.js';
import { conformance } from '../../../src/testing/suite.js';
import { collect } from '../../support/connection.js';
import { keysOf, titlesOf } from '../../support/fake-service.js';
import { FakeSalesforce, refusal } from './fake-salesforce.js';

describe.each(['articles', 'cases', 'records'] as const)('with %s', (kind) => {
  conformance(salesforce, () => new FakeSalesforce(kind).start());
});

const ARTICLES = { content: ['articles'], objects: [] };
const CASES = { content: ['cases'], objects: [] };

let fake: FakeSalesforce;
beforeEach(async () => (fake = await new FakeSalesforce().start()));

describe('Salesforce articles', () => {
  it('are the published versions in the chosen languages, without their statistics', async () => {
    const { KnowledgeArticleId } = fake.publish({
      Title: 'Returns',
      Answer__c: '<p>Within <b>30</b> days</p>',
      ArticleTotalViewCount: 9,
    });
    fake.publish({ Title: 'Retouren', KnowledgeArticleId, Language: 'de' });
    fake.publish({ Title: 'Draft', PublishStatus: 'Draft' });

    expect(keysOf(await fake.load(ARTICLES))).toEqual(
      ['de', 'en_US'].map((language) => `Knowledge__kav/${KnowledgeArticleId}/${language}`),
    );
    expect(await fake.texts({ ...ARTICLES, languages: ['en_US'] })).toEqual({
      Returns: '# Returns\n\n## Answer\n\nWithin **30** days\n',
    });
  });

  it('take no snapshot for a draft, a new version or a new article', async () => {
    const article = fake.publish({ Title: 'First' });
    const { cursor } = await fake.load(ARTICLES);
    fake.publish({ Title: 'Second' }, article);
    fake.publish({
      Title: 'Draft',
      KnowledgeArticleId: article.KnowledgeArticleId,
      PublishStatus: 'Draft',
    });
    fake.publish({ Title: 'New' });

    const poll = await fake.poll(cursor, ARTICLES);

    expect([titlesOf(poll), poll.removed, poll.snapshotDue]).toEqual([
      ['New', 'Second'],
      [],
      false,
    ]);
  });

  it('are a gap in an org without Knowledge, and the cases go on', async () => {
    delete fake.objects.Knowledge__kav;
    fake.add('Case', { Subject: 'Broken' });

    const listing = await fake.load({ content: undefined });

    expect(listing.incomplete).toEqual([
      expect.stringContaining('take "articles" out of "content"'),
    ]);
    expect(titlesOf(listing)).toEqual(['Broken']);
  });
});

describe('Salesforce cases', () => {
  let ParentId;
  beforeEach(() => {
    ParentId = fake.add('Case', {
      CaseNumber: '0001',
      Subject: 'Broken',
      Status: 'New',
      Owner: { Name: 'Support' },
    }).Id;
  });

  it('have their public comments and sent mail in order, and internal notes on request', async () => {
    fake.add('EmailMessage', {
      ParentId,
      TextBody: 'Help',
      FromName: 'Customer',
      MessageDate: '2024-03-01T12:01:00.000+0000',
      Status: '0',
    });
    fake.add('EmailMessage', { ParentId, TextBody: 'Unsent', Status: '5' });
    fake.add('CaseComment', {
      ParentId,
      CommentBody: '# On it',
      IsPublished: true,
      CreatedBy: { Name: 'Agent' },
    });
    fake.add('CaseComment', { ParentId, CommentBody: 'Private', IsPublished: false });

    expect((await fake.texts(CASES))['0001: Broken'].split('\n\n')).toEqual([
      '# 0001: Broken',
      '- **Status:** New\n- **Owner:** Support',
      '## Comments',
      '### Customer, 2024-03-01 12:01 UTC (mail)',
      'Help',
      '### Agent, 2024-03-01 13:00 UTC',
      '\\# On it\n',
    ]);
    expect((await fake.texts({ ...CASES, internalNotes: true }))['0001: Broken']).toContain(
      '(internal note)\n\nPrivate',
    );
  });

  it.each([{ IsDeleted: true }, { IsPublished: false }])(
    'lose a comment at the poll after %j',
    async (change) => {
      const comment = fake.add('CaseComment', { ParentId, CommentBody: 'Oops', IsPublished: true });
      const { cursor } = await fake.load(CASES);
      fake.update(comment, change);

      expect((await fake.poll(cursor, CASES)).items.map(({ text }) => text)).toEqual([
        expect.not.stringContaining('Oops'),
      ]);
    },
  );

  it('are polled for many comments even where their fields nearly fill a query', async () => {
    for (let n = 100; n < 560; n++) {
      fake.objects.Case.push({
        name: `A_rather_long_field_${n}__c`,
        label: 'Long',
        type: 'string',
      });
    }
    const cases = Array.from({ length: 75 }, () => fake.add('Case'));
    const { cursor } = await fake.load(CASES);
    for (const { Id } of cases) fake.add('CaseComment', { ParentId: Id, IsPublished: true });

    expect((await fake.poll(cursor, CASES)).items).toHaveLength(75);
  });

  it('are synced for a user who may not read mail', async () => {
    delete fake.objects.EmailMessage;

    expect(titlesOf(await fake.load(CASES))).toEqual(['0001: Broken']);
  });
});

describe('Salesforce records', () => {
  it('show what a person would read, or the fields that are named', async () => {
    fake.add('Invoice__c', {
      Name: 'I-1',
      Paid__c: false,
      Tags__c: 'a;b',
      Age__c: 3,
      LastViewedDate: 'today',
    });

    expect(await fake.texts()).toEqual({ 'I-1': '# I-1\n\n- **Tags:** a, b\n' });
    expect(
      await fake.texts({ objects: ['invoice__C'], fields: { invoice__c: ['age__c'] } }),
    ).toEqual({ 'I-1': '# I-1\n\n- **Age:** 3\n' });
  });

  it('go at the next poll when they stop meeting the condition', async () => {
    const config = { where: { Invoice__c: 'Paid__c = false' } };
    const invoice = fake.add('Invoice__c', { Paid__c: false });
    const { cursor } = await fake.load(config);
    fake.update(invoice, { Paid__c: true });

    expect(await fake.poll(cursor, config)).toMatchObject({
      items: [],
      removed: [`Invoice__c/${invoice.Id}`],
    });
  });

  it('are polled even where a transaction commits late', async () => {
    const { cursor } = await fake.load();
    fake.pass(-10);
    fake.add('Invoice__c', { Name: 'Late' });

    expect(titlesOf(await fake.poll(cursor))).toEqual(['Late']);
  });

  it('cost an idle poll a token, the objects, the fields and one query', async () => {
    fake.add('Invoice__c');
    await fake.poll((await fake.load()).cursor);

    expect(fake.requests).toHaveLength(4);
  });
});

describe("Salesforce's refusals", () => {
  beforeEach(() => {
    for (let n = 0; n < 4; n++) fake.add('Invoice__c', { Name: `I-${n}` });
  });

  it('end with a new token when the session has expired', async () => {
    const connection = await fake.open();
    await connection.test();
    fake.sessions.clear();

    expect((await collect(connection.load())).items).toHaveLength(4);
  });

  it('start an object over when its locator has expired', async () => {
    fake.failOnce(/query\/\d/, refusal(400, 'INVALID_QUERY_LOCATOR'));

    expect(new Set(keysOf(await fake.load())).size).toBe(4);
  });

  it.each([
    [
      'spent requests',
      refusal(403, 'REQUEST_LIMIT_EXCEEDED', 'TotalRequests Limit exceeded.'),
      'rate_limited',
    ],
    [
      'a result that is not done and has no next page',
      { json: { done: false, records: [] } },
      'remote',
    ],
    [
      'a next page on another host',
      { json: { done: false, records: [], nextRecordsUrl: 'elsewhere' } },
      'remote',
    ],
  ])('fail a load on %s', async (_what, reply, code) => {
    fake.failOnce(/query\?/, reply);

    await expect(fake.load()).rejects.toMatchObject({ code });
  });

  it.each([
    [{ objects: ['Invoce__c'] }, /Invoce__c.*Check "objects"/],
    [{ fields: { Invoice__c: ['Nots__c'] } }, /No such column 'Nots__c'.*Check "fields"/],
    [{ where: { Invoce__c: 'Paid__c = true' } }, /names Invoce__c, which is not an object/],
    [
      { fields: { Invoice__c: Array.from({ length: 900 }, (_, n) => `A_long_field_${n}__c`) } },
      /too many fields/,
    ],
    [{ objects: [] }, /Name something to sync/],
  ])('name what is wrong with config %#', async (config, reason) => {
    await expect((await fake.open(config)).test()).rejects.toThrow(reason);
  });
});

it("Salesforce's config takes the address of a Lightning page, but no login page or SOQL for a name", () => {
  const isValid = (change) => salesforce.config.safeParse({ ...fake.config, ...change }).success;

  expect(toOrigin({ baseUrl: 'https://acme.lightning.force.com/lightning/page/home' })).toBe(
    'https://acme.my.salesforce.com',
  );
  expect(isValid({ baseUrl: 'https://login.salesforce.com' })).toBe(false);
  expect(isValid({ objects: ['User WHERE Id != null'] })).toBe(false);
});
