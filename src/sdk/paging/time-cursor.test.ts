import { cursorAt, cursorAtAnswer, isBefore, sinceOf } from './time-cursor.js';

describe('a time cursor', () => {
  it('is the newest of the times that can be read, in any zone', () => {
    const times = ['2024-03-01T13:00:00Z', '2024-03-01T09:00:00-05:00', 'never', null];

    expect(cursorAt(...times)).toBe('2024-03-01T14:00:00.000Z');
  });

  it('polls everything rather than trust our clock when the remote tells no time', () => {
    expect(sinceOf(cursorAtAnswer({ headers: {} })).getTime()).toBe(0);
  });

  it('overlaps, and includes its first moment', () => {
    const since = sinceOf(cursorAtAnswer({ headers: { date: 'Fri, 01 Mar 2024 12:00:00 GMT' } }));

    expect(isBefore('2024-03-01T11:55:00Z', since)).toBe(false);
    expect(isBefore('2024-03-01T11:54:59Z', since)).toBe(true);
  });

  it('has expired when it is no time', () => {
    expect(() => sinceOf({ page: 2 })).toThrow(expect.objectContaining({ code: 'cursor_expired' }));
  });
});
