// The page's handle on the engine worker.
import { PendingCalls } from '../../../protocol/common/pending-calls.ts';
import { ProtocolError } from '../../../protocol/errors.ts';
import type { Engine } from './engine.ts';
import type { Call, EngineEvent, Reply } from './messages.ts';

/** Set by the build. */
declare const ENGINE_WORKER_URL: string;

export class EngineClient {
  private readonly worker = new Worker(ENGINE_WORKER_URL, { type: 'module' });
  private readonly calls = new PendingCalls<Reply>();

  constructor(listener: (event: EngineEvent) => void) {
    this.worker.onmessage = ({ data }: MessageEvent<EngineEvent | Reply>) => {
      if (data.type === 'reply') this.calls.answer(data.id, data);
      else listener(data);
    };
    this.worker.onerror = (event) => {
      const cause = event.message ?? 'its script did not load';
      listener({ type: 'notice', text: `The page's worker failed: ${cause}. Reload the page.` });
    };
  }

  async call<Method extends keyof Engine>(
    method: Method,
    ...args: Parameters<Engine[Method]>
  ): Promise<Awaited<ReturnType<Engine[Method]>>> {
    const { value, error } = await this.calls.call((id) =>
      this.worker.postMessage({ id, method, args } satisfies Call),
    );
    if (error) throw new (error.name === 'ProtocolError' ? ProtocolError : Error)(error.message);
    return value as Awaited<ReturnType<Engine[Method]>>;
  }

  close(): void {
    this.worker.terminate();
  }
}
