// The page's handle on the engine worker.
import { ProtocolError } from '../../../protocol/errors.ts';
import type { Engine } from './engine.ts';
import type { Call, EngineEvent, Reply } from './messages.ts';

/** Set by the build. */
declare const ENGINE_WORKER_URL: string;

export class EngineClient {
  private readonly worker = new Worker(ENGINE_WORKER_URL, { type: 'module' });
  private readonly waiting = new Map<number, (reply: Reply) => void>();
  private calls = 0;

  constructor(listener: (event: EngineEvent) => void) {
    this.worker.onmessage = ({ data }: MessageEvent<EngineEvent | Reply>) => {
      if (data.type === 'reply') this.waiting.get(data.id)?.(data);
      else listener(data);
    };
    this.worker.onerror = (event) => {
      const cause = event.message ?? 'its script did not load';
      listener({ type: 'notice', text: `The page's worker failed: ${cause}. Reload the page.` });
    };
  }

  call<Method extends keyof Engine>(
    method: Method,
    ...args: Parameters<Engine[Method]>
  ): Promise<Awaited<ReturnType<Engine[Method]>>> {
    const id = this.calls++;
    this.worker.postMessage({ id, method, args } satisfies Call);
    return new Promise((resolve, reject) => {
      this.waiting.set(id, ({ value, error }) => {
        this.waiting.delete(id);
        if (error) reject(new (error.name === 'ProtocolError' ? ProtocolError : Error)(error.message));
        else resolve(value as Awaited<ReturnType<Engine[Method]>>);
      });
    });
  }

  close(): void {
    this.worker.terminate();
  }
}
