// The worker's entry point: passes the page's calls to the engine.
import { messageOf } from '../../../protocol/errors.ts';
import { Engine } from './engine.ts';
import type { Call, EngineEvent, Reply } from './messages.ts';

const send = (message: EngineEvent | Reply): void => postMessage(message);
const engine = new Engine(send);

addEventListener('message', async ({ data: { id, method, args } }: MessageEvent<Call>) => {
  try {
    send({ type: 'reply', id, value: await Reflect.apply(Reflect.get(engine, method), engine, args) });
  } catch (error) {
    const name = error instanceof Error ? error.name : 'Error';
    send({ type: 'reply', id, error: { name, message: messageOf(error) } });
  }
});
