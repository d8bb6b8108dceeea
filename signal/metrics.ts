// The server's counts in Prometheus's text format. None names a session or an address.
import type { ServerResponse } from 'node:http';
import type { Hub } from './hub.ts';

/** A name that ends in `_total` is a counter. With a label, the value is a number for each of its values. */
type Metric = [name: string, help: string, value: number | Record<string, number>, label?: string];

function metricsOf(hub: Hub): Metric[] {
  const cpu = process.cpuUsage();
  return [
    ['peertail_sockets', 'Open signaling sockets, proven or not.', hub.gate.sockets.total],
    ['peertail_sessions', 'Sessions with a proven peer.', hub.sessions.size],
    ['peertail_peers', 'Proven peers.', hub.peers, 'role'],
    ['peertail_relays', 'Connections carried over the signaling sockets.', hub.relays.open],
    ['peertail_backlog_bytes', 'Bytes that wait for slow sockets.', hub.backlog.total],
    ['peertail_proofs_total', 'Proofs accepted.', hub.proofs],
    ['peertail_messages_total', 'Signaling messages received.', hub.messages],
    ['peertail_relayed_bytes_total', 'Ciphertext relayed, as base64.', hub.relays.bytes],
    ['peertail_refusals_total', 'Sockets closed by the server.', hub.refusals, 'code'],
    ['process_resident_memory_bytes', 'Resident memory.', process.memoryUsage.rss()],
    ['process_cpu_seconds_total', 'User and system CPU time.', (cpu.user + cpu.system) / 1e6],
    ['process_start_time_seconds', 'When the process started.', Math.round(performance.timeOrigin / 1000)],
  ];
}

export function serveMetrics(hub: Hub, response: ServerResponse): true {
  const lines = metricsOf(hub).flatMap(([name, help, value, label]) => [
    `# HELP ${name} ${help}`,
    `# TYPE ${name} ${name.endsWith('_total') ? 'counter' : 'gauge'}`,
    ...(typeof value === 'number'
      ? [`${name} ${value}`]
      : Object.entries(value).map(([key, count]) => `${name}{${label}="${key}"} ${count}`)),
  ]);
  response.writeHead(200, { 'content-type': 'text/plain; version=0.0.4' }).end(`${lines.join('\n')}\n`);
  return true;
}
