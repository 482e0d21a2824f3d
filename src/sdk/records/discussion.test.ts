import { renderDiscussion } from './discussion.js';

describe('a discussion', () => {
  it('keeps titles and fields as text on one line, and leaves out empty fields', () => {
    const fields = { Points: 0, Labels: ['[a]', null], Owner: undefined, Tags: [] };

    expect(renderDiscussion({ title: 'Two\n*lines*', fields })).toBe(
      '# Two \\*lines\\*\n\n- **Points:** 0\n- **Labels:** \\[a\\]\n',
    );
  });

  it('orders comments by their moment, whatever their zone', () => {
    const comments = [
      { author: 'B', at: '2024-03-01T09:00:00-05:00', body: 'Later' },
      { author: 'A', at: '2024-03-01T13:00:00Z', body: 'Earlier' },
      { author: 'C', at: '2024-03-01T15:00:00Z', body: ' ' },
    ];

    expect(renderDiscussion({ title: 'T', comments })).toBe(
      '# T\n\n## Comments\n\n### A, 2024-03-01 13:00 UTC\n\nEarlier\n\n' +
        '### B, 2024-03-01 14:00 UTC\n\nLater\n',
    );
  });

  it('closes a code fence that would swallow the comments', () => {
    const text = renderDiscussion({
      title: 'T',
      body: '````\n```\r\nlog',
      comments: [{ body: 'Hi' }],
    });

    expect(text).toContain('````\n```\nlog\n````\n\n## Comments');
  });
});
