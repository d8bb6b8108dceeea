// `peertail session`: makes a session, with no network.
import type { Command } from 'commander';
import { createSession } from '../../protocol/session/keys.ts';
import { connectionUrl, shareUrl } from '../../protocol/session/url.ts';
import { serverAddress, signalOption } from '../shared/options.ts';

export function define(program: Command): void {
  program
    .command('session')
    .description('make a new session and print its URLs')
    .addOption(signalOption('the signal server that its peers will meet at (default: this machine)'))
    .option('--json', 'print {"appenderUrl","readerUrl","link"}')
    .action((options: { signal?: string; json?: boolean }) => {
      const { appender, reader } = createSession(serverAddress(options.signal));
      const urls = {
        appenderUrl: connectionUrl(appender),
        readerUrl: connectionUrl(reader),
        link: shareUrl(reader),
      };
      console.log(
        options.json
          ? JSON.stringify(urls)
          : [
              `Write:    peertail --url '${urls.appenderUrl}' -- COMMAND`,
              `Open:     ${urls.link}`,
              `Or read:  peertail read '${urls.readerUrl}'`,
            ].join('\n'),
      );
    });
}
