// Saves the current result, or the whole session, as a file.
import type { VNode } from 'preact';
import type { Format } from '../../export/formats.ts';
import { notifyError, showToast } from '../../state/notices.ts';
import { useSession } from '../../state/session.ts';
import { download } from '../../text/clipboard.ts';
import { dateTime, entries } from '../../text/format.ts';

const FORMAT_NAMES: [Format, string][] = [
  ['jsonl', 'JSON Lines'],
  ['csv', 'CSV'],
  ['parquet', 'Parquet'],
];

export function ExportChoices({ close }: { close(): void }): VNode {
  const { engine, tab, sqlShown, summary, together } = useSession();
  const sql = tab.value === 'SQL' ? sqlShown.value : undefined;

  function save(file: Promise<Blob>, extension: string): void {
    const stamp = dateTime(Date.now(), false).slice(0, -4).replace(/\D/g, '-');
    close();
    showToast('Preparing the file');
    file.then((blob) => download(blob, `logs-${stamp}.${extension}`), notifyError);
  }

  return (
    <>
      <h3>
        {sql === undefined ? `The ${entries(summary.value?.matched ?? 0)} listed` : 'The result of the query'}
      </h3>
      {FORMAT_NAMES.map(([format, name]) => (
        <button
          key={format}
          type="button"
          class="quiet"
          onClick={() => save(engine.call('exportResult', format, sql), format)}
        >
          {name}
        </button>
      ))}
      <h3>Everything, to open again</h3>
      <button
        type="button"
        class="quiet"
        onClick={() => save(engine.call('exportSession', together.value?.notebook.shown), 'peertail')}
      >
        Session file
      </button>
    </>
  );
}
