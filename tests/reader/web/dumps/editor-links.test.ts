import { expect, test } from 'vitest';
import { editorLink } from '../../../../reader/web/dumps/editor-links.ts';

test.each([
  ['VS Code', '/app/a b.php', 'vscode://file/app/a%20b.php:7'],
  ['VS Code', 'C:\\app\\a.php', 'vscode://file/C:/app/a.php:7'],
  ['PhpStorm', '/app/a&line=1#.php', 'phpstorm://open?file=/app/a%26line%3D1%23.php&line=7'],
  ['Zed', '/var/www/a.php', 'zed://file/home/me/shop/a.php:7'],
  ['Zed', '/var/www2/\ud800', 'zed://file/var/www2/%EF%BF%BD:7'],
  ['VS Code', '\\\\server\\share\\a.php', undefined],
  ['VS Code', 'node:internal/main', undefined],
])('%s opens %j as %s', (name, file, link) => {
  expect(editorLink({ name, there: '/var/www', here: '/home/me/shop/' }, file, 7)).toBe(link);
});
