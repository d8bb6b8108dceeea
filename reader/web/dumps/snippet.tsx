// How to send a console dump to a session through the server's gateway, with nothing installed.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { httpOrigin, type Ticket } from '../../../protocol/session/url.ts';
import { Snippet } from '../ui/controls.tsx';
import './snippet.css';

const SNIPPETS: Record<string, (url: string) => string> = {
  JavaScript: (url) =>
    `const dump = (...args) => fetch('${url}', { method: 'POST', body: JSON.stringify(args) }).catch(() => {});\n` +
    "dump('Hello', { from: 'JavaScript' });",
  Shell: (url) => `curl -d 'Hello from the shell' ${url}`,
  Python: (url) =>
    'import json, urllib.request\n' +
    `def dump(*args): urllib.request.urlopen('${url}', json.dumps(args, default=str).encode())\n` +
    "dump('Hello', {'from': 'Python'})",
  PHP: (url) =>
    `$dump = fn (...$args) => file_get_contents('${url}', false, stream_context_create(['http' => ` +
    "['method' => 'POST', 'header' => 'Content-Type: text/plain', 'content' => json_encode($args)]]));\n" +
    "$dump('Hello', ['from' => 'PHP']);",
};

export function DumpSnippet({ session: { appender } }: { session: { appender: Ticket } }): VNode {
  const [chosen, choose] = useState('JavaScript');
  const url = `${httpOrigin(appender)}/dump/${appender.token}/${appender.key}`;
  return (
    <section class="dump-snippet" aria-label="Send dumps over HTTP">
      <header>
        <h2>Or install nothing: paste this anywhere</h2>
        <span class="spacer" />
        {Object.keys(SNIPPETS).map((name) => (
          <button
            key={name}
            type="button"
            class="quiet"
            aria-pressed={name === chosen}
            onClick={() => choose(name)}
          >
            {name}
          </button>
        ))}
      </header>
      <Snippet text={SNIPPETS[chosen]?.(url) ?? ''} what="Snippet" />
      <p>
        <strong>These posts pass through this server, which can read them</strong> and learns the key that
        writes to this session. To keep dumps from it, post them to <code>peertail listen</code> instead.
      </p>
    </section>
  );
}
