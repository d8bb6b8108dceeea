// Lines that must get no level, time, field or grouping. Every new rule adds its near misses here.
import { expect, test } from 'vitest';
import { entriesOf, RECEIVED } from '../../../support/entries.ts';

test.each([
  'Error handling is on',
  'error rate is low',
  'no ERROR found',
  'Warning signs ahead',
  'HTTP server listening',
  'ErrorBoundary mounted',
  'onError: none',
  'FAIL tests/a.js',
  '[1/3] fatal flaws',
  '3 ERROR lines',
  'name  | value',
  'x=1',
  'a=1 and b=2',
  '  indented',
  '[{"level":"error"}]',
  '[{"id":1,"message":"a"},{"id":2,"message":"b"}]',
  '{a}{b}',
  '[D] Delete the file',
  '[x] write the error page',
  '[web] ready',
  'worker-1 got ERROR from peer',
  'notes.txt: nothing to do',
  'see also: error codes',
  '✓ error page renders',
  '5:06PM is when we meet',
  '10:30 error budget review',
  '1073741824 bytes (1.1 GB) copied',
  '1099511627776 bytes free',
  '1234567890 is the number to call',
  '1772600767',
  '260304 050607 were the winning numbers',
  'GET /cart takes 500 ms',
  'Completed 500 of 900 files',
  'Error (if any) is shown below',
  'Options (all optional):',
  'The backup starts\n  at 02:30\n  at home by 10:15:30',
  'We meet\n  at the office (room 4)',
  'Server running\n  at http://localhost:3000',
  'Open\n  from 9:30',
  'Files:\nmain.go\n\tand more',
  'Time, gentlemen, please\nand then, at last, we left',
  'name,age\nann,7',
  '___ Test drive ___\nfirst\n  second',
])('%j is plain text', (text) => {
  const entries = entriesOf(text).map(({ level, message, time, fields }) => ({
    level,
    message,
    time,
    fields,
  }));
  expect(entries).toEqual(
    text.split('\n').map((message) => ({ level: 'info', message, time: RECEIVED, fields: {} })),
  );
});
