// JSON lines from `peertail` to `peertail read --json` over a direct link with a 40 ms round trip.
// Arguments: the number of lines, and the percentage of packets lost each way.
import { DELAY_TOOLS, requireTools } from '../../scripts/network-tools.mjs';
import { Internet } from '../network/internet.ts';
import { appendOn, onPath, readOn, serveOn } from '../network/peers.ts';
import { sessionAt } from '../support/peertail.ts';
import { cleanUp } from '../support/processes.ts';
import { jsonLines } from './lines.ts';
import { mainThreadMs } from './measure.ts';

const [count = 200_000, loss = 0] = process.argv.slice(2).map(Number);
const DELAY_MS = 20;
// The reader must still be there to be asked.
const SAMPLED_SHARE = 0.9;

requireTools(DELAY_TOOLS);
try {
  const internet = await Internet.create();
  const [writing, reading] = await Promise.all([internet.host(), internet.host(DELAY_MS)]);
  await serveOn(writing, ['--no-relay']);
  const session = sessionAt(`http://${writing.address}:7717`);
  const knock = `curl -so /dev/null --noproxy '*' -w '%{time_connect} ' http://${writing.address}:7717/healthz`;
  const roundTrip = Math.min(
    ...(await reading.sh(`${knock}; ${knock}; ${knock}`)).trim().split(' ').map(Number),
  );
  const [appender, reader] = [appendOn(writing, session), readOn(reading, session)];
  await onPath(reader, 'direct');
  if (loss > 0) await reading.drop(`numgen random mod 1000 < ${loss * 10}`);

  let lines = 0;
  let busy = -mainThreadMs(reader.child.pid) / 1000;
  let sampled = false;
  appender.child.stdout.removeAllListeners('data').resume();
  reader.child.stdout.removeAllListeners('data').on('data', (text) => {
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) lines++;
    if (sampled || lines < count * SAMPLED_SHARE) return;
    busy = ((busy + mainThreadMs(reader.child.pid) / 1000) * count) / lines;
    sampled = true;
  });
  const input = Buffer.from(jsonLines(count));
  const started = performance.now();
  appender.child.stdin.end(input);
  await reader.exited;
  const seconds = (performance.now() - started) / 1000;
  if (lines !== count) throw new Error(`${lines} of ${count} lines came. ${reader.stderr}`);
  console.log(
    `round trip ${(roundTrip * 1000).toFixed(0)} ms, loss ${loss}%, ${count} lines in ${seconds.toFixed(2)} s`,
  );
  console.log(`${Math.round(count / seconds)} lines/s (aim: 50,000 without loss)`);
  console.log(
    `the reader's thread works about ${busy.toFixed(2)} s, which allows ${Math.round(count / busy)} lines/s`,
  );
} finally {
  await cleanUp();
}
