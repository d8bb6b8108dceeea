import { expect, onTestFinished, test, vi } from 'vitest';
import { holdMessagesWhile, say, show } from '../../cli/shared/say.ts';

test('a QR code waits with the messages, and keeps its place among them', () => {
  const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => printed.mockRestore());
  holdMessagesWhile(() => true);
  say('Watch at');
  show('█▀█');
  expect(printed).not.toHaveBeenCalled();
  holdMessagesWhile(undefined);
  expect(printed.mock.calls.map((call) => call.at(-1))).toEqual([expect.stringContaining('Watch at'), '█▀█']);
});
