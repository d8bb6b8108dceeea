// The link of --share, on a machine with several addresses.
import '../support/setup.ts';
import { expect, test } from 'vitest';
import { Host } from './internet.ts';

test.for([
  ['by the default route', 'ip route add default dev third', ['192.168.7.2', '172.17.0.1', '169.254.3.4']],
  ['link-local last, without one', '', ['172.17.0.1', '192.168.7.2', '169.254.3.4']],
] as const)('addresses are ordered %s', async ([, route, expected]) => {
  const host = await Host.create();
  for (const [name, address] of Object.entries({
    first: '169.254.3.4',
    second: '172.17.0.1',
    third: '192.168.7.2',
  }))
    await host.sh(`
      ip link add ${name} type veth peer name ${name}-end
      ip address add ${address}/24 dev ${name}
      ip link set ${name} up
      ip link set ${name}-end up`);
  await host.sh(route);
  const run = host.peertail(['--share']);
  await run.waitFor(/█▀|▀█/);
  expect([...run.stderr.matchAll(/http:\/\/([\d.]+):7717\/s\//g)].map(([, address]) => address)).toEqual(
    expected,
  );
});
