interface Feed {
  url: string;
  knowledgeBase: string;
  unit: 'document' | 'chunk';
  /** Chunks come with their citations. */
  isFull: boolean;
}

// Names are the user's own text, and must stay text in each language.
export const inShell = (text: string) => `'${text.replaceAll("'", `'\\''`)}'`;
const inCode = (text: string) => JSON.stringify(text);

const queryOf = ({ knowledgeBase, unit, isFull }: Feed) => ({
  knowledgeBase,
  unit,
  ...(unit === 'document' && { include: 'text' }),
  ...(isFull && { detail: 'full' }),
});

const fieldsOf = (feed: Feed, name: (field: string) => string) =>
  Object.entries(queryOf(feed))
    .map(([field, value]) => `${name(field)}: ${inCode(value)}`)
    .join(', ');

const curl = (
  feed: Feed,
) => `# Leave CURSOR empty at first. Then set it to the nextCursor of each answer.
curl --get ${inShell(`${feed.url}/v1/changes`)} \\
  --header "Authorization: Bearer $HEADWATER_KEY" \\
  --data ${inShell(new URLSearchParams({ ...queryOf(feed), wait: '30' }).toString())} \\
  --data-urlencode "cursor=$CURSOR"`;

const client = ({ url }: Feed) => `const headwater = createClient({
  url: ${inCode(url)},
  key: process.env.HEADWATER_KEY,
});`;

const install = ({ url }: Feed) => `// npm install ${inShell(`${url}/headwater-client.tgz`)}
// Then save this as follow.mjs, and run: node follow.mjs`;

const javaScript = (feed: Feed) => `${install(feed)}
import { createClient } from "headwater-client";

${client(feed)}

// Pass a saved cursor to go on from there.
const feed = headwater.follow({ ${fieldsOf(feed, String)} });

for await (const { changes, cursor } of feed) {
  for (const change of changes) {
    if (change.op === "delete") console.log("delete", change.id);
    else console.log("upsert", change.id, change.${feed.unit}.text);
  }
  console.log("save this cursor:", cursor);
}`;

const python = (feed: Feed) => `import json, os, urllib.parse, urllib.request

url = ${inCode(`${feed.url}/v1/changes?`)}
headers = {"Authorization": "Bearer " + os.environ["HEADWATER_KEY"]}
query = {${fieldsOf(feed, inCode)}, "wait": 30}

while True:
    request = urllib.request.Request(url + urllib.parse.urlencode(query), headers=headers)
    with urllib.request.urlopen(request, timeout=60) as answer:
        page = json.load(answer)
    for change in page["data"]:
        if change["op"] == "delete":
            print("delete", change["id"])
        else:
            print("upsert", change["id"], change["${feed.unit}"]["text"])
    query["cursor"] = page["nextCursor"]  # Save it, to go on from here after a restart.`;

const langChain = (feed: Feed) => `${install(feed)}
import * as files from "node:fs/promises";
import { createClient, fileJournal, syncVectorStore } from "headwater-client";
import { vectorStore } from "./store.mjs"; // Your own file, with any LangChain VectorStore.

${client(feed)}

// The store gets chunks, and the journal keeps the cursor.
await syncVectorStore(headwater, vectorStore, {
  knowledgeBase: ${inCode(feed.knowledgeBase)},
  journal: fileJournal("headwater.journal", files),
});`;

export const writeSnippets = (feed: Feed) => ({
  JavaScript: javaScript(feed),
  Python: python(feed),
  curl: curl(feed),
  LangChain: langChain(feed),
});
