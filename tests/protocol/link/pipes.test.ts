import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { nodePlatform } from '../../../protocol/peer/platform.node.ts';
import { RelayPipe } from '../../../protocol/peer/relay.ts';
import { browserOptions } from '../../../scripts/browser-options.mjs';
import { launchChromium } from '../../support/chromium.ts';
import { startSession } from '../../support/peertail.ts';
import { exercise } from '../../support/pipe-exercise.ts';
import { ROOT } from '../../support/processes.ts';
import { provenPeer } from '../../support/raw-peer.ts';
import { rtcPair } from '../../support/rtc-pair.ts';

async function relayed() {
  const session = await startSession();
  const peers = await Promise.all([provenPeer(session.appender), provenPeer(session.reader)]);
  const pipes = peers.map((peer, side) => {
    const pipe = new RelayPipe(peer.send, { targetPeerId: peers[1 - side].id, pipe: 1 });
    peer.socket.on('message', (data) => pipe.receive(JSON.parse(String(data))));
    return pipe;
  });
  peers[1].send({ type: 'relay_open', targetPeerId: peers[0].id, pipe: 1 });
  await peers[0].next('relay_open');
  return exercise(pipes);
}

async function inChromium() {
  const contents = `
    import { browserPlatform } from './protocol/peer/platform.browser.ts';
    import { exercise } from './tests/support/pipe-exercise.ts';
    import { rtcPair } from './tests/support/rtc-pair.ts';
    globalThis.result = rtcPair(browserPlatform.connectRtc).then(exercise);`;
  const { outputFiles } = await build({
    ...browserOptions,
    format: 'iife',
    write: false,
    stdin: { contents, resolveDir: ROOT },
  });
  const page = await (await launchChromium()).newPage();
  await page.addScriptTag({ content: outputFiles[0].text });
  return page.evaluate('result');
}

test.each([
  ['werift', 'direct', async () => exercise(await rtcPair(nodePlatform.connectRtc))],
  ['simple-peer', 'direct', inChromium],
  ['the relay', 'relayed', relayed],
])('%s carries thousands of messages each way, whole and in order', async (_name, path, run) => {
  expect(await run()).toEqual({ intact: [3040, 3040], closeHeardByCloser: false, path });
});
