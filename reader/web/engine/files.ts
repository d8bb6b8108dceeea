// Reads the files that the user gave the page: session files, and log files, each of which becomes a source.
import { messageOf } from '../../../protocol/errors.ts';
import { encodeBatch } from '../../../protocol/stream/batch.ts';
import type { Batch } from '../../../protocol/stream/record.ts';
import type { Note } from '../../../protocol/together/messages.ts';
import { recordsOfFile, sourceOfFile } from '../../files/log-file.ts';
import { decodeSessionFile, MAGIC, type SourceBatch } from '../../format/session-file.ts';
import type { SourceMemory } from '../../sync/source.ts';
import { takeNewest } from './join.ts';
import type { Reading } from './messages.ts';

export interface FileSink {
  add(batches: SourceBatch[]): Promise<void>;
  pin(notes: Note[]): void;
  warn(text: string): void;
  /** Names each source before its first batch. */
  report(reading: Reading): void;
}

interface LogFile {
  source: SourceMemory;
  records: ReturnType<typeof recordsOfFile>;
  /** Of the last record read. */
  time: number;
}

const STEP_RECORDS = 8000;
const PIECE_BYTES = 256 * 1024;
/** The page hears of progress, and its calls are answered, this often. */
const TURN_MS = 100;

/** Gives why any could not be opened. The others open all the same. */
export async function readFiles(files: File[], sink: FileSink): Promise<string[]> {
  const reader = new FilesReader(files, sink);
  await reader.read();
  return reader.problems;
}

class FilesReader {
  readonly problems: string[] = [];
  private readonly sources = new Set<SourceMemory>();
  private readonly logFiles: string[] = [];
  private bytesRead = 0;
  private reportedAt = 0;

  constructor(
    private readonly files: File[],
    private readonly sink: FileSink,
  ) {}

  async read(): Promise<void> {
    const logs = new Set<LogFile>();
    for (const file of this.files) {
      try {
        if ((await file.slice(0, MAGIC.length).text()) === MAGIC) await this.readSession(file);
        else logs.add(this.openLog(file));
      } catch (error) {
        this.problems.push(
          error instanceof DOMException
            ? `Cannot read ${file.name}: it is a folder, or has gone.`
            : messageOf(error),
        );
      }
    }
    // Side by side, by time, so that the list grows at its end and it is the oldest that its limit drops.
    while (logs.size > 0) {
      const log = [...logs].reduce((earliest, other) => (other.time < earliest.time ? other : earliest));
      if (!(await this.readOn(log))) logs.delete(log);
      await this.rest();
    }
    this.report();
  }

  private async readSession(file: File): Promise<void> {
    const { sources, batches, notes } = decodeSessionFile(new Uint8Array(await file.arrayBuffer()));
    for (const source of sources) this.sources.add(source);
    this.report();
    if (notes?.length) this.sink.pin(notes);
    const bytesPerBatch = file.size / batches.length;
    while (batches.length > 0) {
      const step = takeNewest(batches, STEP_RECORDS, ({ batch }) => batch.count);
      await this.sink.add(step);
      this.bytesRead += step.length * bytesPerBatch;
      await this.rest();
    }
  }

  private openLog(file: File): LogFile {
    const info = sourceOfFile(file.name, file.lastModified);
    this.logFiles.push(info.id);
    const records = recordsOfFile(this.piecesOf(file), info, { warn: this.sink.warn });
    return { source: { info, cursor: 0, missed: 0 }, records, time: -1 };
  }

  /** Gives whether there may be more. */
  private async readOn(log: LogFile): Promise<boolean> {
    const { source } = log;
    try {
      const { done, value: records } = await log.records.next();
      if (done) {
        source.exit = { code: null, signal: null };
        if (source.cursor === 0) this.problems.push(`${source.info.name} is empty.`);
        return false;
      }
      if (!this.sources.has(source)) {
        this.sources.add(source);
        this.report();
      }
      const batches: Batch[] = [];
      for (let at = 0; at < records.length; at += STEP_RECORDS)
        batches.push(encodeBatch(records.slice(at, at + STEP_RECORDS)));
      await this.sink.add(batches.map((batch) => ({ source: source.info, batch })));
      source.cursor += records.length;
      log.time = records.at(-1)?.time ?? log.time;
      return true;
    } catch (error) {
      this.problems.push(messageOf(error));
      return false;
    }
  }

  private async *piecesOf(file: File): AsyncGenerator<Uint8Array> {
    for (let at = 0; at < file.size; at += PIECE_BYTES) {
      const piece = new Uint8Array(await file.slice(at, at + PIECE_BYTES).arrayBuffer());
      yield piece;
      this.bytesRead += piece.length;
    }
  }

  private async rest(): Promise<void> {
    if (performance.now() - this.reportedAt < TURN_MS) return;
    this.report();
    await new Promise((resolve) => setTimeout(resolve));
  }

  private report(): void {
    const bytes = this.files.reduce((sum, { size }) => sum + size, 0);
    this.reportedAt = performance.now();
    this.sink.report({
      sources: [...this.sources],
      logFiles: this.logFiles,
      share: this.bytesRead / (bytes || 1),
    });
  }
}
