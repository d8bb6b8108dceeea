// Lets a page that is still loading finish before its server goes, or it would be left without its database.
import type { Server } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';

// A page that has just opened goes on fetching scripts for a moment.
const PAGE_QUIET_MS = 1500;
const PAGE_LOAD_MS = 20_000;

export class PageLoads {
  private downloads = 0;
  private downloadedAt = 0;

  watch(server: Server): void {
    server.on('request', (request, response) => {
      if (!request.url?.startsWith('/assets/')) return;
      this.downloads++;
      response.on('close', () => {
        this.downloads--;
        this.downloadedAt = Date.now();
      });
    });
  }

  /** `forwardedAt` gives the time of the last download that went past the watched server. */
  async finished(forwardedAt = (): number => 0): Promise<void> {
    const deadline = Date.now() + PAGE_LOAD_MS;
    const quietMs = (): number => Date.now() - Math.max(this.downloadedAt, forwardedAt());
    while (Date.now() < deadline && (this.downloads > 0 || quietMs() < PAGE_QUIET_MS)) await sleep(50);
  }
}
