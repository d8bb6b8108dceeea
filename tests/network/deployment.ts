// Runs the files of deploy/ as they are, but for the name, the secret and the paths that an operator fills in.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { certificate } from '../support/certificate.ts';
import { sessionAt } from '../support/peertail.ts';
import { ROOT, tempDir } from '../support/processes.ts';
import { type Host, Internet } from './internet.ts';
import { serveOn } from './peers.ts';

export const TURN_SECRET = 'a-secret-for-the-tests';

export class Deployment {
  readonly folder = tempDir();
  readonly tls: ReturnType<typeof certificate>;

  constructor(readonly host: Host) {
    this.tls = certificate(`IP:${host.address}`);
  }

  get origin() {
    return `https://${this.host.address}`;
  }

  serve(changes = {}) {
    const settings = [...this.shipped('peertail.env').matchAll(/^(\w+)=(.*)$/gm)].map((match) =>
      match.slice(1),
    );
    return serveOn(this.host, [], { ...Object.fromEntries(settings), ...changes });
  }

  async coturn(...more: string[]) {
    const state = ['--pidfile', join(this.folder, 'coturn.pid'), '--userdb', join(this.folder, 'coturn.db')];
    const coturn = this.host.start('turnserver', [
      '-c',
      this.save('turnserver.conf', this.shipped('turnserver.conf')),
      ...state,
      ...more,
    ]);
    await Promise.all([this.host.listening(3478), this.host.listening(5349)]);
    return coturn;
  }

  async nginx(servers: 1 | 2 = 1) {
    const site = this.shipped('nginx.conf');
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
      (kind) => `${kind}_temp_path ${join(this.folder, kind)};`,
    );
    const main = `
      daemon off; user root; worker_processes 2; pid ${this.folder}/nginx.pid; error_log stderr;
      events {}
      http { ${temporary.join(' ')} include ${this.save('site.conf', servers === 2 ? site.replace('# server 127', 'server 127') : site)}; }`;
    const nginx = this.host.start('nginx', ['-e', 'stderr', '-c', this.save('nginx.conf', main)]);
    await this.host.listening(443);
    return nginx;
  }

  async metric(name: string, port = 7718) {
    const lines = (await this.host.sh(`curl -sf --noproxy '*' http://127.0.0.1:${port}/metrics`)).split('\n');
    return Number(lines.find((line) => line.startsWith(`${name} `))?.split(' ')[1] ?? 0);
  }

  /** Gives the HTTP status. */
  curl(from: Host, path: string, more = '') {
    return from.sh(
      `curl -s --noproxy '*' --cacert ${this.tls.cert} -o /dev/null -w '%{http_code}' ${more} ${this.origin}${path}`,
    );
  }

  shipped(name: string) {
    return readFileSync(join(ROOT, 'deploy', name), 'utf8')
      .replace(/\/etc\/\S+\/fullchain\.pem/g, this.tls.cert)
      .replace(/\/etc\/\S+\/privkey\.pem/g, this.tls.key)
      .replaceAll('logs.example.com', this.host.address)
      .replaceAll('replace-this-secret', TURN_SECRET);
  }

  private save(name: string, text: string) {
    writeFileSync(join(this.folder, name), text);
    return join(this.folder, name);
  }
}

/** nginx, coturn and one server. `settings` gives the variables to change, from the server's address. */
export async function deployed(settings = (_address: string) => ({})) {
  const internet = await Internet.create();
  const site = new Deployment(await internet.host());
  const [server, nginx, coturn] = await Promise.all([
    site.serve(settings(site.host.address)),
    site.nginx(),
    site.coturn(),
  ]);
  return { internet, site, server, nginx, coturn, env: site.tls.env, session: sessionAt(site.origin) };
}
