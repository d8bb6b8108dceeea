// Decodes an OTLP request in protobuf, to what its JSON would give, and encodes the answer to a bad one.
import { BinaryReader, BinaryWriter, WireType } from '@bufbuild/protobuf/wire';
import {
  type ExportRequest,
  MAX_DEPTH,
  MAX_VALUES,
  Malformed,
  type Message,
  type Scalar,
  TooLarge,
  tooDeep,
  tooManyValues,
} from '../../../lines/otlp/messages.ts';

type Decoded = Record<string, unknown>;

const SCALARS: Record<Scalar, [WireType, (reader: RequestReader) => unknown]> = {
  string: [WireType.LengthDelimited, (reader) => reader.text('utf8')],
  bytes: [WireType.LengthDelimited, (reader) => reader.text('base64')],
  id: [WireType.LengthDelimited, (reader) => reader.text('hex')],
  bool: [WireType.Varint, (reader) => reader.bool()],
  uint32: [WireType.Varint, (reader) => reader.uint32()],
  int64: [WireType.Varint, (reader) => reader.int64().toString()],
  fixed64: [WireType.Bit64, (reader) => reader.fixed64().toString()],
  double: [WireType.Bit64, (reader) => reader.double()],
};

/** Throws Malformed or TooLarge. */
export function decodeProtobuf(body: Buffer, message: Message): ExportRequest {
  try {
    return new RequestReader(body).message(message, body.length, 0);
  } catch (error) {
    if (error instanceof Malformed || error instanceof TooLarge) throw error;
    throw new Malformed('is not valid protobuf');
  }
}

/** A google.rpc.Status. */
export function encodeStatus(code: number, message: string): Uint8Array {
  const writer = new BinaryWriter().tag(1, WireType.Varint).int32(code);
  return writer.tag(2, WireType.LengthDelimited).string(message).finish();
}

class RequestReader extends BinaryReader {
  private values = 0;

  constructor(private readonly body: Buffer) {
    super(body);
  }

  message(message: Message, end: number, depth: number, into: Decoded = {}): Decoded {
    if (depth > MAX_DEPTH) throw tooDeep();
    while (this.pos < end) {
      if (++this.values > MAX_VALUES) throw tooManyValues();
      const [number, wireType] = this.tag();
      const field = message[number];
      if (!field) {
        // OTLP has no groups, and skipping one would escape our limits.
        if (wireType === WireType.StartGroup) throw new Malformed('is not valid protobuf');
        this.skip(wireType);
        continue;
      }
      const [name, type, repeated] = field;
      if (wireType !== (typeof type === 'string' ? SCALARS[type][0] : WireType.LengthDelimited))
        throw new Malformed(`has a "${name}" of the wrong type`);
      if (typeof type === 'string') {
        into[name] = SCALARS[type][1](this);
      } else if (repeated) {
        const item = this.message(type, this.endOfValue(), depth + 1);
        if (into[name]) (into[name] as Decoded[]).push(item);
        else into[name] = [item];
      } else {
        into[name] = this.message(type, this.endOfValue(), depth + 1, into[name] as Decoded | undefined);
      }
    }
    if (this.pos > end) throw new Malformed('has a field that runs past its message');
    return into;
  }

  text(encoding: BufferEncoding): string {
    const end = this.endOfValue();
    const start = this.pos;
    this.pos = end;
    return this.body.toString(encoding, start, end);
  }

  private endOfValue(): number {
    const end = this.uint32() + this.pos;
    if (end > this.len) throw new Malformed('ends in the middle of a field');
    return end;
  }
}
