import { expect, test } from 'vitest';
import { peertail } from '../support/peertail.ts';

async function help(...args: string[]) {
  const running = peertail(args);
  expect(await running.exited).toBe(0);
  return running.stdout;
}

test('the help is short, and still names every option', async () => {
  const [short, all] = [await help('--help'), await help('--help', '--all')];
  const optionsIn = (text: string) => new Set(text.match(/--[a-z-]+/g).filter((name) => name !== '--all'));
  expect(short.split('\n').length).toBeLessThan(40);
  expect(optionsIn(short)).toEqual(optionsIn(all));
  expect(await help('read', '--help')).toContain('--until-end');
});
