import { pdfDocument, text } from '../../../../../test/support/generated-pdf.js';
import { read } from '../pdf.js';

it('marks and reports a symbol whose font is not known', async () => {
  const bytes = pdfDocument([text(72, 500, 'Take 50 \x1dg a day.', { font: 'L' })]);

  expect(await read({ bytes, mediaType: 'application/pdf' })).toMatchObject({
    markdown: 'Take 50 \ufffdg a day.',
    warnings: [{ code: 'unread_part', message: expect.stringContaining('page 1') }],
  });
});
