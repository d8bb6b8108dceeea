// The last resort: a pipe over the signaling sockets. The server sees its frames, which are sealed.
import { QueuedPipe } from '../link/pipe.ts';
import { type Incoming, type Outgoing, RELAY_WINDOW, relayCost } from '../signaling/messages.ts';

// In base64, with its envelope, a frame stays under the limit of a signaling message.
const RELAY_MESSAGE_BYTES = 45 * 1024;

export type RelayMessage = Extract<Incoming, { pipe: number }>;

export class RelayPipe extends QueuedPipe {
  readonly maxMessageBytes = RELAY_MESSAGE_BYTES;
  readonly path = 'relayed';
  /** The cost of each frame that is not acknowledged yet, and their sum. */
  private readonly costs: number[] = [];
  private outstanding = 0;

  constructor(
    private readonly signal: (message: Outgoing) => void,
    private readonly address: { targetPeerId: string; pipe: number },
  ) {
    super();
  }

  receive(message: RelayMessage): void {
    if (message.pipe !== this.address.pipe) return;
    if (message.type === 'relay_close') this.fail(message.reason ?? 'the relay was closed');
    if (message.type === 'relay_ack') {
      this.outstanding -= this.costs.shift() ?? 0;
      this.drain();
    }
    if (message.type === 'relay_data') {
      this.signal({ type: 'relay_ack', ...this.address });
      const data = fromBase64(message.data);
      if (data) this.deliver(data);
      else this.fail('the relay sent a frame that is not base64');
    }
  }

  protected hasRoom(): boolean {
    return this.outstanding < RELAY_WINDOW;
  }

  protected transmit(frame: Uint8Array): void {
    const data = btoa(Reflect.apply(String.fromCharCode, undefined, frame));
    this.costs.push(relayCost(data));
    this.outstanding += relayCost(data);
    this.signal({ type: 'relay_data', ...this.address, data });
  }

  protected release(): void {
    this.signal({ type: 'relay_close', ...this.address });
  }
}

function fromBase64(text: string): Uint8Array | undefined {
  try {
    const binary = atob(text);
    return new Uint8Array(binary.length).map((_, index) => binary.charCodeAt(index));
  } catch {
    return undefined;
  }
}
