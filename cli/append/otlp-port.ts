// The OTLP port of an appending command: opens it, points a wrapped command at it, and tells the user.
import { OtlpListener } from '../../appender/inputs/otlp/listener.ts';
import type { OtlpSink } from '../../appender/inputs/otlp/receiver.ts';
import { endpointsElsewhere, setVariables } from '../../appender/inputs/otlp/variables.ts';
import { listenError, requireFree } from '../shared/listen-errors.ts';
import { say, warn } from '../shared/say.ts';

const HOST = '127.0.0.1';
/** Where a gRPC exporter sends unless it is told otherwise. */
const GRPC_PORT = 4317;

export interface PortChoice {
  port: number;
  /** Whether the user left the port to us. */
  isUsual: boolean;
  /** Whether there is a command, which can be told of another port. */
  wraps: boolean;
}

export class OtlpPort {
  private constructor(
    private readonly listener: OtlpListener,
    private readonly greeting: string,
    private readonly warnings: string[],
  ) {}

  /** Throws a UsageError where it cannot listen. */
  static async open({ port: wanted, isUsual, wraps }: PortChoice): Promise<OtlpPort> {
    const listener = new OtlpListener();
    const listen = (port: number): Promise<number> =>
      requireFree('localhost', port).then(() => listener.listen(port));
    const port = await listen(wanted)
      .catch((error: unknown) => (isUsual && wraps ? listen(0) : Promise.reject(error)))
      .catch((error: unknown) => {
        throw listenError(error, HOST, wanted, '--otlp-port');
      });
    const endpoint = `http://${HOST}:${port}`;
    const ports = [port];
    let greeting = `Listening for OpenTelemetry at ${endpoint}`;
    if (isUsual && port !== wanted) {
      greeting += `, since port ${wanted} is in use`;
    } else if (isUsual) {
      const isOurs = await listen(GRPC_PORT).catch(() => false);
      if (isOurs) ports.push(GRPC_PORT);
      greeting += isOurs ? `, and on port ${GRPC_PORT}` : `, for gRPC too, since port ${GRPC_PORT} is in use`;
    }
    if (!wraps) return new OtlpPort(listener, greeting, []);
    setVariables(process.env, endpoint);
    const warnings = endpointsElsewhere(process.env, ports).map(
      (name) => `${name} is set, so the command sends there and not to peertail. Unset it to see that here.`,
    );
    return new OtlpPort(listener, greeting, warnings);
  }

  attach(sink: OtlpSink, recordBytes?: number): void {
    this.listener.receiver.attach(sink, recordBytes);
    say(this.greeting);
    for (const warning of this.warnings) warn(warning);
  }

  close(): Promise<void> {
    return this.listener.close();
  }
}
