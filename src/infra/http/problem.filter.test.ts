import { noteOutage } from '../database/outage.js';
import { ProblemFilter } from './problem.filter.js';

function answerTo(error) {
  const answer = { headers: {} };
  const reply = {
    header: (name, value) => (answer.headers[name] = value),
    status: () => reply,
    type: () => reply,
    send: (text) => Object.assign(answer, JSON.parse(text)),
  };
  new ProblemFilter({ error() {} }).answer(error, reply);
  return answer;
}

it('tells a client to try again while the database is out of reach, and for no other fault', () => {
  const outage = new Error('Connection terminated');
  noteOutage(outage, { isConnected: false });

  expect(answerTo(outage)).toMatchObject({ status: 503, headers: { 'retry-after': 2 } });
  expect(answerTo(new Error('A bug'))).toMatchObject({ status: 500, code: 'internal' });
});
