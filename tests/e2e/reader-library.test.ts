import { expect, test } from 'vitest';
import type { TestSession } from '../support/peertail.ts';
import { numbered, pipeTo, readJson, startSession } from '../support/peertail.ts';
import { program } from '../support/program.ts';
import { sourceInProcess } from '../support/public.ts';

const reading = (session: TestSession, body: string) =>
  program(`import { read } from 'peertail/reader'; const link = process.env.LINK; ${body}`, {
    LINK: session.link,
  });

test('a program iterates the entries that match, as read --json has them, and ends with the source', async () => {
  const session = await startSession();
  const [ours, cli] = [
    reading(
      session,
      "for await (const entry of read(link, { filter: 'level>=warn', untilEnd: true })) console.log(JSON.stringify(entry));",
    ),
    readJson(session, ['--until-end', '--filter', 'level>=warn']),
  ];
  const appender = pipeTo(session);
  appender.write(['fine', '{"level":"error","msg":"broke","n":1}', 'WARN slow']);
  await Promise.all([ours.waitFor(/slow/), cli.waitFor(/slow/)]);
  appender.endInput();
  expect([await ours.exited, await cli.exited]).toEqual([0, 0]);
  expect(ours.messages).toEqual(['broke', 'slow']);
  expect(ours.entries).toEqual(cli.entries);
});

test('a gap is reported in its place, and aborting or leaving the loop lets the program end', async () => {
  const session = await startSession();
  const source = sourceInProcess(session.appender, 'app', 1);
  for (const line of numbered(1, 3)) {
    source.write([line]);
    source.flush();
  }
  const running = reading(
    session,
    `const stop = new AbortController();
    try {
      for await (const { message } of read(link, { signal: stop.signal, onGap: (gap) => console.log(JSON.stringify(gap)) })) {
        console.log(message);
        setTimeout(() => stop.abort());
      }
    } catch (error) { console.log(error.name); }
    for await (const entry of read(link)) break;
    await read(link, { filter: '(' }).next().catch((error) => console.log(error.message.slice(0, 10)));`,
  );
  expect(await running.exited).toBe(0);
  expect(running.stdout).toBe('{"source":"app","count":2}\nline 3\nAbortError\nBad filter\n');
  expect(running.stderr).toContain('2 entries of app cannot be had');
});
