// Shows an observer the bytes that a program writes or reads, without changing what happens to them.
import fs from 'node:fs';

export type Observer = (bytes: Buffer) => void;
export type Undo = () => void;

type Method = (this: unknown, ...args: unknown[]) => unknown;

/** Puts `around` in the place of a method. If another wrapper has come on top, undoing only disarms ours. */
export function intercept<Holder>(
  holder: Holder,
  name: keyof Holder,
  around: (call: (args: unknown[]) => unknown, args: unknown[]) => unknown,
): Undo {
  const methods = holder as Record<keyof Holder, Method>;
  const original = methods[name];
  const wasOwn = Object.hasOwn(methods, name);
  let armed = true;
  const wrapper: Method = function (...args) {
    return armed ? around((passed) => original.apply(this, passed), args) : original.apply(this, args);
  };
  // util.promisify finds what it needs of fs.write under a symbol.
  for (const symbol of Object.getOwnPropertySymbols(original))
    Reflect.set(wrapper, symbol, Reflect.get(original, symbol));
  methods[name] = wrapper;
  return () => {
    armed = false;
    if (methods[name] !== wrapper) return;
    if (wasOwn) methods[name] = original;
    else delete methods[name];
  };
}

export function tapReadable(stream: NodeJS.ReadableStream, observe: Observer, onEnd: () => void): Undo {
  const onData = (chunk: unknown): void => observe(bytesOf(chunk));
  stream.on('data', onData).on('end', onEnd);
  return () => stream.off('data', onData).off('end', onEnd);
}

export function tapWritable(stream: NodeJS.WritableStream & { fd?: number }, observe: Observer): Undo {
  let writing = false;
  const undoStream = intercept(stream, 'write', (call, args) => {
    writing = true;
    try {
      const result = call(args);
      observe(bytesOf(args[0], args[1]));
      return result;
    } finally {
      writing = false;
    }
  });
  if (stream.fd !== 1 && stream.fd !== 2) return undoStream;
  const undoDescriptor = tapDescriptor(stream.fd, observe, () => writing);
  return () => {
    undoDescriptor();
    undoStream();
  };
}

/** pino goes past process.stdout, straight to the descriptor. */
function tapDescriptor(descriptor: number, observe: Observer, isSeen: () => boolean): Undo {
  /** What a full pipe did not take. It was observed already, and its writer will offer it again. */
  let refused: Buffer = Buffer.alloc(0);
  const offer = (args: unknown[]): ((written: unknown) => void) => {
    const bytes = bytesToWrite(args);
    const repeated = Math.min(refused.length, bytes.length);
    const isRetry = bytes.subarray(0, repeated).equals(refused.subarray(0, repeated));
    observe(isRetry ? bytes.subarray(repeated) : bytes);
    const known = isRetry && refused.length > bytes.length ? refused : bytes;
    refused = Buffer.alloc(0);
    return (written) => {
      refused = Buffer.from(known.subarray(Number(written) || 0));
    };
  };
  const undoSync = intercept(fs, 'writeSync', (call, args) => {
    if (args[0] !== descriptor || isSeen()) return call(args);
    const settle = offer(args);
    let written: unknown;
    try {
      written = call(args);
      return written;
    } finally {
      settle(written);
    }
  });
  const undoAsync = intercept(fs, 'write', (call, args) => {
    const callback = args.at(-1);
    if (args[0] !== descriptor || isSeen() || typeof callback !== 'function') return call(args);
    const settle = offer(args);
    const done = (...results: unknown[]): void => {
      settle(results[1]);
      callback(...results);
    };
    return call([...args.slice(0, -1), done]);
  });
  return () => {
    undoAsync();
    undoSync();
  };
}

/** From the arguments of fs.write or fs.writeSync. */
function bytesToWrite([, data, second, third]: unknown[]): Buffer {
  if (typeof data === 'string') return bytesOf(data, third);
  const range = typeof second === 'object' && second ? second : { offset: second, length: third };
  const { offset, length } = range as Record<string, unknown>;
  const rest = bytesOf(data).subarray(typeof offset === 'number' ? offset : 0);
  return typeof length === 'number' ? rest.subarray(0, length) : rest;
}

function bytesOf(chunk: unknown, encoding?: unknown): Buffer {
  if (ArrayBuffer.isView(chunk)) return Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength);
  if (typeof chunk !== 'string') return Buffer.alloc(0);
  return Buffer.from(chunk, typeof encoding === 'string' && Buffer.isEncoding(encoding) ? encoding : 'utf8');
}
