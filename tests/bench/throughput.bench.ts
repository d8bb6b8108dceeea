// A file through `peertail` and a data channel to `peertail read --json`, beside pino-pretty on the same file.
// Usage: npm run bench throughput [LINES…]
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { nodePlatform } from '../../protocol/peer/platform.node.ts';
import { Reader } from '../../reader/sync/reader.ts';
import { peertail, serve, sessionAt } from '../support/peertail.ts';
import { cleanUp, cleanupMark, Running, tempDir } from '../support/processes.ts';
import { jsonLine, mixedLine, textLine } from './lines.ts';
import { logFile, opened, peakMemoryOf, peerProgram, quantile, sendFile } from './measure.ts';

const ASKED_SIZES = process.argv.slice(2).map(Number);
const CORPORA = [
  { kind: 'JSON', line: jsonLine, sizes: [100_000, 1_000_000] },
  { kind: 'text', line: textLine, sizes: [100_000, 1_000_000] },
  { kind: 'mixed', line: mixedLine, sizes: [500_000] },
];
const ROUNDS = 3;
/** Frames join their exception, and that joins a line of text that reports an error. */
const COUNT_ENTRIES = `!/^    at / && !(reported && /^[A-Za-z]*Error: /) { count++ }
  { reported = /^[^ {]+ ERROR / } END { print count }`;

/** From the start of the processes until all have ended, so connecting counts too. */
async function timed(entries: number, start: (output: number) => Running[]) {
  const mark = cleanupMark();
  const output = join(tempDir(), 'output');
  const began = performance.now();
  const processes = start(opened(output, 'w'));
  const memory = await Promise.all(processes.map(peakMemoryOf));
  const seconds = (performance.now() - began) / 1000;
  const printed = Number.parseInt(execFileSync('wc', ['-l', output], { encoding: 'utf8' }), 10);
  const said = processes.map(({ stderr }) => stderr).join('');
  if (printed < entries || /relayed|Gap/.test(said))
    throw new Error(`${printed} of ${entries} entries came: ${said}`);
  await cleanUp(mark);
  return { seconds, memory };
}

/** A floor: the same sender, to a reader that is already running and throws each batch away unopened. */
async function carryingAlone(origin: string, file: string) {
  const session = sessionAt(origin);
  const ignore = () => {};
  const sink = { batch: ignore, gap: ignore, source: ignore };
  const reader = new Reader({ ticket: session.reader, platform: nodePlatform, sink });
  const { seconds } = await timed(0, () => [sendFile(session, file)]);
  await reader.close();
  return { seconds };
}

try {
  const { origin } = await serve();
  for (const { kind, line, sizes } of CORPORA) {
    for (const lines of ASKED_SIZES.length > 0 ? ASKED_SIZES : sizes) {
      const file = logFile(lines, line);
      const entries = Number(execFileSync('awk', [COUNT_ENTRIES, file], { encoding: 'utf8' }));
      const [ours, theirs, floors] = [[], [], []];
      for (let round = 0; round < ROUNDS; round++) {
        const session = sessionAt(origin);
        const read = ['read', session.readerUrl, '--json', '--until-end'];
        ours.push(
          await timed(entries, (output) => [
            sendFile(session, file),
            peertail(read, { stdio: ['ignore', output, 'pipe'] }),
          ]),
        );
        floors.push(await carryingAlone(origin, file));
        theirs.push(
          await timed(entries, (output) => [
            new Running(peerProgram('pino-pretty'), [], { stdio: [opened(file), output, 'pipe'] }),
          ]),
        );
      }
      const [seconds, theirSeconds, floor] = [ours, theirs, floors].map((rounds) =>
        quantile(rounds.map((round) => round.seconds)),
      );
      console.log({
        kind,
        lines,
        seconds: Number(seconds.toFixed(2)),
        'lines/s': Math.round(lines / seconds),
        'pino-pretty lines/s': Math.round(lines / theirSeconds),
        ratio: Number((theirSeconds / seconds).toFixed(2)),
        'ratio of carrying alone': Number((theirSeconds / floor).toFixed(2)),
        'appender MB': Math.max(...ours.map(({ memory }) => memory[0])),
        'reader MB': Math.max(...ours.map(({ memory }) => memory[1])),
      });
    }
  }
} finally {
  await cleanUp();
}
