import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { jest } from '@jest/globals';
import { Agent } from 'undici';
import { request, toReadable } from './request.js';

const LARGE = randomBytes(3_000_000);
let answer, origin;
const server = createServer((_, response) => answer(response));
const agent = new Agent();
const get = () => request(agent, { method: 'GET', origin, path: '/' });
const read = async () => buffer(toReadable((await get()).body));

beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  origin = `http://127.0.0.1:${server.address()['port']}`;
});

afterEach(() => jest.restoreAllMocks());

afterAll(async () => {
  await agent.destroy();
  server.close().closeAllConnections();
});

it.each([0, 2000, LARGE.length])('gives all of a body of %d bytes', async (size) => {
  answer = (response) => response.end(LARGE.subarray(0, size));

  expect((await read()).equals(LARGE.subarray(0, size))).toBe(true);
});

it.each([2000, LARGE.length])('fails if a body of %d bytes is cut off', async (size) => {
  answer = (response) => {
    response.writeHead(200, { 'content-length': size });
    response.write(LARGE.subarray(0, size - 1), () => response.destroy());
  };

  await expect(read()).rejects.toMatchObject({ code: 'UND_ERR_SOCKET' });
});

it('ends a small body that trickles', async () => {
  let now = 0;
  jest.spyOn(performance, 'now').mockImplementation(() => now);
  answer = (response) => {
    response.writeHead(200, { 'content-length': 100_000 });
    const dripping = setInterval(() => {
      now += 40_000;
      response.write('x');
    }, 5);
    response.on('close', () => clearInterval(dripping));
  };

  await expect(get()).rejects.toThrow('The remote is too slow');
});
