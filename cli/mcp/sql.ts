// The tool `sql`. DuckDB starts with the first query, and anew after one that took too long.

import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from '../../protocol/errors.ts';
import type { Kind } from '../../reader/store/kind.ts';
import type { Database } from '../query/database.ts';
import { checkedFilter, select } from '../query/selection.ts';
import type { Logs } from './logs.ts';
import { Result } from './result.ts';

/** Within the time that clients give a call. */
const PATIENCE_MS = 45_000;

export class SqlTool {
  private database: Promise<Database> | undefined;
  private turn: Promise<unknown> = Promise.resolve();

  run(
    logs: Logs,
    args: { query: string; filter?: string; limit?: number; cursor?: number },
  ): Promise<Result> {
    const { query, filter = '', limit = 50, cursor = 0 } = args;
    const answer = this.turn.then(async () => {
      this.database ??= import('../query/database.ts').then(({ openDatabase }) => openDatabase());
      const database = await this.database;
      const listed = {
        rows: logs.gathered.store.rows,
        list: await select(logs.gathered, checkedFilter(filter)),
      };
      const table = await Promise.race([
        database.run(listed, query, cursor + limit + 1),
        sleep(PATIENCE_MS, undefined, { ref: false }),
      ]);
      if (!table) {
        this.database = undefined;
        await database.close();
        throw new UsageError('The query took too long, and was stopped. Narrow it, or give a filter.');
      }
      const rows = table.rows.map((row) =>
        Object.fromEntries(table.columns.map(({ name, kind }, at) => [name, typed(row[at] ?? null, kind)])),
      );
      return new Result()
        .say(rows.length === 0 ? 'No rows.' : 'One line for each row.')
        .page(rows, { cursor, limit }, table.cut);
    });
    this.turn = answer.catch(() => {});
    return answer;
  }
}

/** A number that would lose a digit stays text. */
function typed(text: string | null, kind: Kind): unknown {
  if (text === null || kind === 'text') return text;
  if (kind === 'boolean') return text === 'true';
  return (kind === 'integer' ? Number.isSafeInteger : Number.isFinite)(Number(text)) ? Number(text) : text;
}
