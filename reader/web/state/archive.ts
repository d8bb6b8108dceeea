// Fetches older entries from the session's archiver: all of them, or those that a filter selects.
import { signal } from '@preact/signals';
import type { EngineClient } from '../engine/client.ts';
import type { Connection } from './connection.ts';
import { notifyError } from './notices.ts';

const PAGE_RECORDS = 1000;
/** For getting past what the page holds already. */
const SKIP_RECORDS = 5000;

export class Archive {
  readonly loading = signal(false);
  /** By filter, where its next page starts. Null once there is none. */
  private readonly places = signal<ReadonlyMap<string, string | null>>(new Map());

  constructor(
    private readonly connection: Connection,
    private readonly engine: EngineClient,
  ) {}

  get present(): boolean {
    return this.connection.status.value.archive === true;
  }

  exhausted(filter: string): boolean {
    return this.places.value.get(filter) === null;
  }

  /** Goes back until a page has something new. */
  async older(filter: string): Promise<void> {
    const { reader } = this.connection;
    if (!reader || this.loading.value) return;
    this.loading.value = true;
    try {
      const { filterForArchiver } = await import('../../filter/for-archiver.ts');
      const asked = filterForArchiver(filter) || undefined;
      for (let limit = PAGE_RECORDS; !this.exhausted(filter); limit = SKIP_RECORDS) {
        const before = this.places.value.get(filter) ?? undefined;
        const { batches, next } = await reader.history({ filter: asked, before, limit });
        this.connection.showPast(batches.map(({ source }) => source));
        const anyNew = await this.engine.call('addHistory', batches);
        this.places.value = new Map(this.places.value).set(filter, next ?? null);
        if (anyNew) break;
      }
    } catch (error) {
      notifyError(error);
    }
    this.loading.value = false;
  }

  restart(): void {
    this.places.value = new Map();
  }
}
