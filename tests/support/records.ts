// Made-up sources and batches.
import { encodeBatch } from '../../protocol/stream/batch.ts';
import type { SourceInfo } from '../../protocol/stream/record.ts';

export function sourceInfo(id: string, more: Partial<SourceInfo> = {}): SourceInfo {
  return { id, name: 'app', host: 'box', started: 0, zone: 'UTC', fields: {}, control: false, ...more };
}

export function batchOf(first: number, texts: string[], time = 1_700_000_000_000) {
  return encodeBatch(
    texts.map((text, index) => ({ seq: first + index, time, stream: 'stdout', kind: 'line', text, cut: 0 })),
  );
}
