// The appender's memory under a command that writes 20,000 lines a second, until well after the journal is full.
// Usage: npm run bench endurance [SECONDS]
import { setTimeout as sleep } from 'node:timers/promises';
import { peertail, serve, sessionAt } from '../support/peertail.ts';
import { cleanUp } from '../support/processes.ts';
import { logFile, memoryOf } from './measure.ts';

const SECONDS = Number(process.argv[2] ?? 300);
const SAMPLES = 10;
const QUIET = { stdio: ['ignore', 'ignore', 'pipe'] };

try {
  const { origin } = await serve();
  const writer = `const fs = require('node:fs');
    const lines = fs.readFileSync(${JSON.stringify(logFile(200_000))}, 'utf8').split(/(?<=\\n)/);
    const start = Date.now();
    let sent = 0;
    setInterval(() => {
      for (; sent < (Date.now() - start) * 20; sent += 100) process.stdout.write(lines.slice(sent % lines.length, sent % lines.length + 100).join(''));
    }, 5);`;
  const runs = [0, 3].map((readers) => {
    const session = sessionAt(origin);
    for (let n = 0; n < readers; n++) peertail(['read', session.readerUrl, '--json'], QUIET);
    return {
      readers,
      appender: peertail(['--url', session.appenderUrl, '--', process.execPath, '-e', writer], QUIET),
      samples: [],
    };
  });
  for (let n = 0; n < SAMPLES; n++) {
    await sleep((1000 * SECONDS) / SAMPLES);
    for (const { appender, samples } of runs) samples.push(memoryOf(appender.child.pid));
  }
  for (const { readers, appender, samples } of runs) {
    console.log(
      `${readers} readers: peak ${memoryOf(appender.child.pid, 'VmHWM')} MB; every ${SECONDS / SAMPLES} s: ${samples.join(' ')}`,
    );
  }
} finally {
  await cleanUp();
}
