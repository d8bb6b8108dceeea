// The thread that holds the journal and all networking, so that neither can slow or crash the user's program.

import { once } from 'node:events';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { nodePlatform } from '../../protocol/peer/platform.node.ts';
import { watchStrayErrors } from '../../protocol/peer/webrtc/stray-errors.node.ts';
import { KeptHolder } from '../kept/kept-holder.ts';
import { KeptRuns } from '../kept/kept-runs.ts';
import { RunWriter } from '../kept/run-writer.ts';
import { Publisher } from './publisher.ts';
import type { FromThread, Setup, ToThread } from './thread-messages.ts';

const MAX_INT32 = 2 ** 31 - 1;
const port = parentPort as MessagePort;
const post = (message: FromThread): void => port.postMessage(message);

const warn = (message: string): void => post({ type: 'warning', message });

// The thread goes on even after a bug, since ending it would lose the journal.
watchStrayErrors((description) => warn(`Carrying on after ${description}`));

// Batches wait in `port` until the session is known.
const [setup] = (await once(workerData as MessagePort, 'message')) as [Setup];
const { kept, relay } = setup;
const runs = kept && new KeptRuns(kept.folder, warn);
const publisher = new Publisher(
  setup,
  nodePlatform,
  {
    onStatus: (status) => post({ type: 'status', status }),
    onControl: (control) => post({ type: 'control', control }),
    onReader: (id, introduction) => post({ type: 'reader', id, introduction }),
  },
  runs && kept.write
    ? (provenance) => new RunWriter(runs, { token: setup.ticket.token, provenance }, warn)
    : undefined,
);
const holder =
  runs &&
  kept.serve &&
  new KeptHolder(runs, { ...kept.serve, relay, platform: nodePlatform, except: publisher.sourceId });

port.on('message', async (message: ToThread) => {
  if (message.type === 'push') {
    publisher.push(message.batch);
  } else if (message.type === 'end') {
    publisher.end(message.exit);
  } else if (message.type === 'deliver-blocking') {
    const { unreceived } = await publisher.delivered(message.waitMs);
    await publisher.close();
    Atomics.store(message.result, 0, Math.min(unreceived, MAX_INT32));
    Atomics.notify(message.result, 0);
  } else if (message.type === 'room') {
    await publisher.room();
    post({ type: 'answer', id: message.id });
  } else if (message.type === 'close') {
    const [delivery] = await Promise.all([publisher.close(), holder?.close()]);
    post({ type: 'answer', id: message.id, delivery });
  } else {
    const delivery = await publisher.delivered(message.waitMs);
    await holder?.idle();
    post({ type: 'answer', id: message.id, delivery });
  }
});
