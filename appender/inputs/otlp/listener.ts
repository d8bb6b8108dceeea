// The loopback ports for OTLP. Each takes HTTP/1 and HTTP/2, as a program gets one address whichever it speaks.
import { once } from 'node:events';
import { createServer as createHttp1Server, type OutgoingHttpHeaders } from 'node:http';
import { createServer as createHttp2Server } from 'node:http2';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { OtlpReceiver, type Request } from './receiver.ts';

interface Response {
  writeHead(status: number, headers: OutgoingHttpHeaders): unknown;
  addTrailers(trailers: Record<string, string>): void;
  end(body: Uint8Array | string): unknown;
}

const HTTP2_PREFACE = 'PRI';
const MAX_STREAMS = 100;
const UNANSWERED_MS = 2000;

export class OtlpListener {
  readonly receiver = new OtlpReceiver();
  private readonly servers: Server[] = [];
  private readonly sockets = new Set<Socket>();
  private readonly answering = new Set<Promise<void>>();
  // Not every exporter retries, so we must not be the one to close an idle connection.
  private readonly http1 = createHttp1Server({ keepAliveTimeout: 0 }, this.respond.bind(this));
  private readonly http2 = createHttp2Server(
    { settings: { maxConcurrentStreams: MAX_STREAMS } },
    this.respond.bind(this),
  );

  /** Gives the port. Rejects with Node's own error where it cannot listen. */
  async listen(wanted: number): Promise<number> {
    const first = await this.bind(wanted, '127.0.0.1');
    const { port } = first.address() as AddressInfo;
    // `localhost` may mean either. A machine without IPv6 is fine.
    await this.bind(port, '::1').catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'EADDRINUSE' || wanted === 0) return;
      first.close();
      throw error;
    });
    return port;
  }

  /** Takes the requests that are under way, and no more. */
  async close(): Promise<void> {
    for (const server of this.servers) server.close();
    await Promise.race([Promise.all(this.answering), sleep(UNANSWERED_MS, undefined, { ref: false })]);
    // Lets the last answers leave.
    await new Promise(setImmediate);
    for (const socket of this.sockets) socket.destroy();
  }

  private async bind(port: number, host: string): Promise<Server> {
    const server = createServer({ noDelay: true }, (socket) => this.accept(socket));
    await once(server.listen(port, host), 'listening');
    // Running out of descriptors for a moment must not end the wrapped command.
    this.servers.push(server.on('error', () => {}));
    return server;
  }

  private accept(socket: Socket): void {
    this.sockets.add(socket);
    socket.on('error', () => {}).on('close', () => this.sockets.delete(socket));
    let start = Buffer.alloc(0);
    const peek = (chunk: Buffer): void => {
      start = Buffer.concat([start, chunk]);
      if (start.length < HTTP2_PREFACE.length) return;
      socket.off('data', peek).pause().unshift(start);
      if (start.toString('latin1', 0, HTTP2_PREFACE.length) === HTTP2_PREFACE) {
        this.http2.emit('connection', socket);
      } else {
        this.http1.emit('connection', socket);
        socket.resume();
      }
    };
    socket.on('data', peek);
  }

  private respond(request: Request, response: Response): void {
    const answered = this.receiver.handle(request).then(({ status, headers, body = '', trailers }) => {
      this.answering.delete(answered);
      request.resume();
      response.writeHead(status, headers);
      if (trailers) response.addTrailers(trailers);
      response.end(body);
    });
    this.answering.add(answered);
  }
}
