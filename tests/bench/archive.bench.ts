// From an appender to the embedded ClickHouse's disk, and back as history.
// Usage: npm run bench archive [ROWS]
import { nodePlatform } from '../../protocol/peer/platform.node.ts';
import { Reader } from '../../reader/sync/reader.ts';
import { archiveQuery, startArchiver } from '../support/archive.ts';
import { startSession } from '../support/peertail.ts';
import { cleanUp, tempDir, until } from '../support/processes.ts';
import { logFile, memoryOf, quantile, sendFile } from './measure.ts';

const ROWS = Number(process.argv[2] ?? 5_000_000);

async function msOf(work: () => Promise<unknown>) {
  const began = performance.now();
  await work();
  return Math.round(performance.now() - began);
}

try {
  const file = logFile(ROWS);
  const session = await startSession();
  const data = ['--data', tempDir()];
  const archiver = await startArchiver(session, data);
  const ms = await msOf(() => sendFile(session, file).exited);
  const sizes = "SELECT sum(rows), sum(bytes_on_disk) FROM system.parts WHERE table = 'entries' AND active";
  const [[rows, bytes]] = await archiveQuery(data, sizes);
  if (rows !== ROWS) throw new Error(`${rows} of ${ROWS} rows were stored: ${archiver.stderr}`);
  console.log(
    `${rows} rows: ${Math.round((1000 * rows) / ms)} a second, ${(bytes / rows).toFixed(1)} bytes each on disk`,
  );
  console.log(`the archiver's peak memory: ${memoryOf(archiver.child.pid, 'VmHWM')} MB`);

  // Restarted, so that nothing comes from its memory.
  await archiver.kill();
  await startArchiver(session, data);
  const taken = [];
  const sink = { batch: (_, batch) => void taken.push(batch), gap() {}, source() {} };
  const reader = new Reader({ ticket: session.reader, platform: nodePlatform, sink });
  console.log(
    `joining until the latest entries, with the link: ${await msOf(() => until(() => taken.length))} ms`,
  );
  for (const filter of ['', 'level:error', 'n:7']) {
    const times = [];
    for (let round = 0; round < 5; round++) {
      const firstPage = async (before?: string) => {
        const page = await reader.history({ filter, limit: 1000, before });
        if (page.batches.length === 0)
          await (page.next ? firstPage(page.next) : Promise.reject(new Error(`Nothing matched ${filter}`)));
      };
      times.push(await msOf(firstPage));
    }
    console.log(
      `the first page of history, filter "${filter}": median ${quantile(times)} ms, worst ${quantile(times, 1)} ms`,
    );
  }
  await reader.close();
} finally {
  await cleanUp();
}
process.exit();
