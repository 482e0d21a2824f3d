// Brings a LanceDB table up to date with the knowledge base `default`, and searches it.
import fs from 'node:fs/promises';
import { connect } from '@lancedb/lancedb';
import { Field, FixedSizeList, Float32, Schema, Utf8 } from 'apache-arrow';
import { createClient, fileJournal, syncVectorStore } from 'headwater-client';
import { DIMENSIONS, standInEmbeddings } from '../stand-in-embedding.js';

const embeddings = standInEmbeddings();
const schema = new Schema([
  ...['id', 'title', 'text'].map((name) => new Field(name, new Utf8())),
  new Field('vector', new FixedSizeList(DIMENSIONS, new Field('item', new Float32(), true))),
]);
const database = await connect('data');
const table = await database.createEmptyTable('chunks', schema, { existOk: true });

// Anything with these two methods is a store.
const store = {
  async addDocuments(documents) {
    const vectors = await embeddings.embedDocuments(documents.map((one) => one.pageContent));
    const rows = documents.map(({ id, pageContent, metadata }, index) => ({
      id,
      title: metadata.title,
      text: pageContent,
      vector: vectors[index],
    }));
    await table.add(rows);
  },
  // Ids are UUIDs, which need no escaping.
  delete: ({ ids }) => table.delete(`id IN ('${ids.join("', '")}')`),
};

const { HEADWATER_URL = 'http://127.0.0.1:7411', HEADWATER_KEY } = process.env;
await syncVectorStore(createClient({ url: HEADWATER_URL, key: HEADWATER_KEY }), store, {
  journal: fileJournal('data/journal', fs),
  live: false,
  onBatch: ({ written, deleted }) => console.log(`${written} embedded, ${deleted} deleted`),
});
console.log(`${await table.countRows()} chunks in the store`);

const question = process.argv.slice(2).join(' ');
if (question) {
  const search = table.vectorSearch(await embeddings.embedQuery(question)).distanceType('cosine');
  for (const { title, text } of await search.limit(3).toArray()) {
    console.log(`> ${title}: ${text.replace(/\s+/g, ' ').slice(0, 80)}`);
  }
}
