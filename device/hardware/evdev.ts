// Reads the kernel's `input_event` records from bytes that may come in any pieces.

export interface InputEvent {
  type: number;
  code: number;
  value: number;
}

const EV_SYN = 0;
export const EV_KEY = 1;
export const EV_REL = 2;

/** A record is two longs for the time, then type, code and value, which take the last eight bytes. */
const SIZES = { bits32: 16, bits64: 24 };
const MICROSECONDS = 1_000_000;

export class EventReader {
  private pending = Buffer.alloc(0);
  /** Known from a packet's first record until the sync record that ends it. */
  private size: number | undefined;

  read(bytes: Uint8Array): InputEvent[] {
    const events: InputEvent[] = [];
    let rest = Buffer.concat([this.pending, bytes]);
    while (rest.length >= SIZES.bits32) {
      this.size ??= sizeOf(rest);
      const { size } = this;
      if (rest.length < size) break;
      const type = rest.readUInt16LE(size - 8);
      events.push({ type, code: rest.readUInt16LE(size - 6), value: rest.readInt32LE(size - 4) });
      if (type === EV_SYN) this.size = undefined;
      rest = rest.subarray(size);
    }
    this.pending = rest;
    return events;
  }
}

/**
 * Told from the bytes, since a FIFO may be fed by any program. A 64-bit record starts with a time whose
 * high halves are zero. In those places, a 32-bit record has a button's code, or a turn's value.
 */
function sizeOf(record: Buffer): number {
  const isTime =
    record.readUInt32LE(4) === 0 && record.readUInt32LE(8) < MICROSECONDS && record.readUInt32LE(12) === 0;
  return isTime ? SIZES.bits64 : SIZES.bits32;
}
