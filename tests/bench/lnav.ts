// Sets Debian's lnav up for the lines of `orderLine`.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempDir } from '../support/processes.ts';

/** Without one, lnav takes the file for plain text, and knows no fields. */
const FORMAT = {
  $schema: 'https://lnav.org/schemas/format-v1.schema.json',
  orders: {
    json: true,
    'timestamp-field': 'time',
    'timestamp-divisor': 1000,
    'body-field': 'msg',
    'level-field': 'level',
    level: { info: 30, error: 50 },
    'line-format': [{ field: '__timestamp__' }, ' ', { field: 'msg' }],
    value: {
      trace_id: { kind: 'string', hidden: true },
      'req/method': { kind: 'string', hidden: true },
      'req/path': { kind: 'string', hidden: true },
      'user/id': { kind: 'string', hidden: true },
      status: { kind: 'integer', hidden: true },
      ms: { kind: 'integer', hidden: true },
    },
  },
};

/** The environment in which lnav has that format. */
export function lnavEnvironment() {
  const home = tempDir();
  const formats = join(home, '.config/lnav/formats/installed');
  mkdirSync(formats, { recursive: true });
  writeFileSync(join(formats, 'orders.json'), JSON.stringify(FORMAT));
  return { HOME: home, XDG_CONFIG_HOME: join(home, '.config') };
}
