// Brings LangChain's PGVectorStore up to date with the knowledge base `default`, and searches it.
import fs from 'node:fs/promises';
import { PGlite } from '@electric-sql/pglite';
import { vector } from '@electric-sql/pglite/vector';
import { PGVectorStore } from '@langchain/community/vectorstores/pgvector';
import { createClient, fileJournal, syncVectorStore } from 'headwater-client';
import { DIMENSIONS, standInEmbeddings } from '../stand-in-embedding.js';

// PGlite is PostgreSQL inside this process. For a server, give `postgresConnectionOptions` instead.
await fs.mkdir('data', { recursive: true });
const database = await PGlite.create('data/postgres', { extensions: { vector } });
const pool = {
  query: async (text, values) =>
    values ? database.query(text, values) : (await database.exec(text)).at(-1),
};
const store = new PGVectorStore(standInEmbeddings(), { pool, tableName: 'chunks' });
await store.ensureTableInDatabase(DIMENSIONS);

const { HEADWATER_URL = 'http://127.0.0.1:7411', HEADWATER_KEY } = process.env;
await syncVectorStore(createClient({ url: HEADWATER_URL, key: HEADWATER_KEY }), store, {
  journal: fileJournal('data/journal', fs),
  live: false,
  onBatch: ({ written, deleted }) => console.log(`${written} embedded, ${deleted} deleted`),
});
const { rows } = await database.query('SELECT count(*) FROM chunks');
console.log(`${rows[0].count} chunks in the store`);

const question = process.argv.slice(2).join(' ');
if (question) {
  for (const { metadata, pageContent } of await store.similaritySearch(question, 3)) {
    console.log(`> ${metadata.title}: ${pageContent.replace(/\s+/g, ' ').slice(0, 80)}`);
  }
}
await database.close();
