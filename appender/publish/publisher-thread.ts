// The thread that holds the journal and all networking, so that neither can slow or crash the user's program.
import { once } from 'node:events';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { nodePlatform } from '../../protocol/peer/platform.node.ts';
import { watchStrayErrors } from '../../protocol/peer/webrtc/stray-errors.node.ts';
import type { PublisherOptions } from './batch-sink.ts';
import { Publisher } from './publisher.ts';
import type { FromThread, ToThread } from './thread-messages.ts';

const MAX_INT32 = 2 ** 31 - 1;
const port = parentPort as MessagePort;
const post = (message: FromThread): void => port.postMessage(message);

// The thread goes on even after a bug, since ending it would lose the journal.
watchStrayErrors((description) => post({ type: 'warning', message: `Carrying on after ${description}` }));

// Batches wait in `port` until the session is known.
const [options] = await once(workerData as MessagePort, 'message');
const publisher = new Publisher(options as PublisherOptions, nodePlatform, {
  onStatus: (status) => post({ type: 'status', status }),
  onControl: (control) => post({ type: 'control', control }),
});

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
  } else {
    const delivery = await (message.type === 'close'
      ? publisher.close()
      : publisher.delivered(message.waitMs));
    post({ type: 'answer', id: message.id, delivery });
  }
});
