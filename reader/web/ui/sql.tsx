// The SQL tab: an editor, examples, and the result.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { messageOf } from '../../../protocol/errors.ts';
import type { Table } from '../../sql/console.ts';
import { sqlText } from '../state/preferences.ts';
import { useSession } from '../state/session.ts';
import { count, duration, plural, shortened } from '../text/format.ts';
import { Placeholder } from './controls.tsx';
import { Icon } from './icons.tsx';

type Outcome =
  | { state: 'idle' | 'running' }
  | { state: 'done'; table: Table; took: number }
  | { state: 'failed'; error: string };

const MAX_ROWS = 1000;
const MAX_CELL_LENGTH = 2000;
const EXAMPLES = {
  'Latest errors':
    "SELECT time, source, message FROM logs WHERE level IN ('error', 'fatal') ORDER BY time DESC LIMIT 50",
  'Commonest messages':
    "SELECT regexp_replace(message, '\\d+', '#', 'g') AS pattern, count(*) AS n\nFROM logs GROUP BY pattern ORDER BY n DESC LIMIT 50",
  'Entries per minute':
    "SELECT date_trunc('minute', time) AS minute, count(*) AS n FROM logs GROUP BY minute ORDER BY minute",
  'Fields in use': 'SELECT key, count(*) FROM logs, UNNEST(json_keys(data)) AS t(key) GROUP BY key',
  'One trace':
    "SELECT time, level, message FROM logs WHERE json_extract(data, '$.trace_id') = 'abc123' ORDER BY time",
  'All columns': 'DESCRIBE logs',
};

export function SqlPanel({ hidden }: { hidden: boolean }): VNode {
  const { engine, sqlShown } = useSession();
  const [outcome, setOutcome] = useState<Outcome>({ state: 'idle' });
  const running = outcome.state === 'running';

  async function run(text: string): Promise<void> {
    sqlText.value = text;
    if (running) return;
    sqlShown.value = undefined;
    setOutcome({ state: 'running' });
    const started = performance.now();
    try {
      const table = await engine.call('sql', text, MAX_ROWS);
      setOutcome({ state: 'done', table, took: performance.now() - started });
      sqlShown.value = text;
    } catch (error) {
      setOutcome({ state: 'failed', error: messageOf(error) });
    }
  }

  return (
    <section class="sql" hidden={hidden} data-sql-state={outcome.state}>
      <textarea
        aria-label="SQL query"
        rows={5}
        spellcheck={false}
        autocapitalize="off"
        value={sqlText.value}
        onInput={(event) => {
          sqlText.value = event.currentTarget.value;
        }}
        onKeyDown={(event) => {
          if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey)) return;
          event.preventDefault();
          void run(event.currentTarget.value);
        }}
      />
      <div class="toolbar examples">
        <button
          type="button"
          class="primary"
          onClick={() => (running ? engine.call('cancelSql') : run(sqlText.value))}
        >
          <Icon name={running ? 'close' : 'play'} />
          {running ? 'Cancel' : 'Run'}
        </button>
        {Object.entries(EXAMPLES).map(([name, text]) => (
          <button key={name} type="button" class="quiet" onClick={() => run(text)}>
            {name}
          </button>
        ))}
        <span class="spacer" />
        <span class="muted" role="status">
          {outcome.state === 'done' &&
            `${outcome.table.cut ? `The first ${count(MAX_ROWS)} rows (Export has all)` : plural(outcome.table.rows.length, 'row')} in ${duration(outcome.took)}`}
        </span>
      </div>
      {outcome.state === 'idle' && (
        <Placeholder title="Ask anything of the view logs">
          <p>
            Every field is a typed column. It is DuckDB, running in this page. Run with <kbd>Ctrl+Enter</kbd>.
          </p>
        </Placeholder>
      )}
      {running && <Placeholder title="Running" tone="busy" />}
      {outcome.state === 'failed' && (
        <pre class="notice" data-tone="bad" role="alert">
          {outcome.error}
        </pre>
      )}
      {outcome.state === 'done' && <Result table={outcome.table} />}
    </section>
  );
}

function Result({ table: { columns, rows } }: { table: Table }): VNode {
  return (
    <div class="scroll">
      <table aria-label="Result">
        <thead>
          <tr>
            {columns.map(({ name, kind }) => (
              <th key={name} scope="col" data-kind={kind}>
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((cells, row) => (
            <tr key={row}>
              {cells.map((cell, column) => (
                <td key={column} data-kind={columns[column]?.kind} data-null={cell === null || undefined}>
                  {shortened(cell ?? 'NULL', MAX_CELL_LENGTH)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
