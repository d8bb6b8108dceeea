// The payloads that laravel-ray adds.
import type { Part } from './dump.ts';
import { details, listOf, numberOf, objectOf, textOf, tree, type Value, valuePart } from './values.ts';
import type { Viewers } from './view.ts';

// Laravel does not escape what it wraps. Where there is an `href`, that is the value.
const ENV_MARKUP = /^<div class="text-[\w-]+">(.*)<\/div>$|^<(?:a|div) href="(.*?)" class="text-[\w :-]+">/s;
const CACHE_EVENT_MARKUP = /^<code>([^<]*)<\/code>$/;

export const LARAVEL_VIEWERS: Viewers = {
  application_log: ({ value, context }) => ({ parts: sent(value, context) }),

  // node-ray sends both, and its `event` is only the first of the arguments.
  event: ({ name, event, payload }) => ({ parts: [heading('Event', name), ...sent(payload ?? event)] }),

  executed_query({ sql, bindings, connection_name, time }) {
    const [ms, connection] = [numberOf(time), textOf(connection_name)];
    const about = details({
      bindings: listOf(bindings).length > 0 ? bindings : undefined,
      connection,
      time: ms === undefined ? undefined : `${ms} ms`,
    });
    return {
      parts: [tree(textOf(sql), 'sql'), ...about],
      fields: {
        ...(ms === undefined ? {} : { 'query.ms': ms }),
        ...(connection && { 'query.connection': connection }),
      },
    };
  },

  eloquent_model: ({ class_name, attributes, relations }) => ({
    parts: [heading('Model', class_name ?? 'null'), ...details({ attributes, relations })],
  }),

  job_event: ({ event_name, job, exception }) => ({
    parts: [heading('Job', event_name), ...details({ job, exception })],
    level: exception ? 'error' : undefined,
  }),

  mailable: ({ html, subject, mailable_class, from, to, cc, bcc }) => ({
    parts: [
      heading('Mail', subject),
      ...details({
        from: people(from),
        to: people(to),
        cc: people(cc),
        bcc: people(bcc),
        class: mailable_class,
      }),
      { type: 'html', html: textOf(html) },
    ],
  }),

  response: ({ status_code, headers, content, json }) => ({
    parts: [heading('Response', status_code), ...details(json ? { headers, json } : { headers, content })],
  }),

  view: ({ view_path, view_path_relative_to_project_root: relative, data }) => ({
    parts: [heading('View', relative || view_path), ...sent(data)],
  }),
};

/** A table's cell without the markup that Laravel puts around some in its own tables. */
export function undecorated(label: string, row: string, cell: Value): Value {
  if (typeof cell !== 'string') return cell;
  if (label === 'Cache' && row === 'Event') return CACHE_EVENT_MARKUP.exec(cell)?.[1] ?? cell;
  const [, wrapped, linked] = (label === '.env' && ENV_MARKUP.exec(cell)) || [];
  return wrapped ?? linked ?? cell;
}

function heading(topic: string, text: Value): Part {
  return { type: 'heading', topic, text: textOf(text) };
}

function sent(...values: Value[]): Part[] {
  return values.filter((value) => value !== undefined && value !== null).map(valuePart);
}

function people(list: Value): string {
  return listOf(list)
    .map(objectOf)
    .map(({ name, email }) => (textOf(name) ? `${textOf(name)} <${textOf(email)}>` : textOf(email)))
    .join(', ');
}
