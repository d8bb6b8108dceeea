import { expect, test } from 'vitest';
import { editorLink } from '../../../../reader/web/dumps/editor-links.ts';
import { placesIn } from '../../../../reader/web/dumps/places.ts';

test.each([
  ['VS Code', '/app/a b.php', 'vscode://file/app/a%20b.php:7'],
  ['VS Code', 'C:\\app\\a.php', 'vscode://file/C:/app/a.php:7'],
  ['PhpStorm', '/app/a&line=1#.php', 'phpstorm://open?file=/app/a%26line%3D1%23.php&line=7'],
  ['Zed', '/var/www/a.php', 'zed://file/home/me/shop/a.php:7'],
  ['Zed', '/var/www2/\ud800', 'zed://file/var/www2/%EF%BF%BD:7'],
  ['VS Code', '\\\\server\\share\\a.php', undefined],
  ['Zed', './src/a.ts', 'zed://file/home/me/shop/src/a.ts:7'],
  ['VS Code', 'node:internal/main', undefined],
])('%s opens %j as %s', (name, file, link) => {
  expect(editorLink({ name, there: '/var/www', here: '/home/me/shop/' }, file, 7)).toBe(link);
});

test.each([
  ['src/a.ts(3,7): error TS2304: no', 'src/a.ts(3,7)', 'src/a.ts'],
  [' --> src/main.rs:3:15', 'src/main.rs:3:15', 'src/main.rs'],
  ['    at a (/app/(shop)/[id]/a.tsx:3:9)', '/app/(shop)/[id]/a.tsx:3:9', '/app/(shop)/[id]/a.tsx'],
  ['    at file:///my%20app/a.js:3:9', 'file:///my%20app/a.js:3:9', '/my app/a.js'],
  ['   at A.B() in C:\\app\\A.cs:line 3', 'C:\\app\\A.cs:line 3', 'C:\\app\\A.cs'],
  ['  File "/my app/a.py", line 3, in b', '/my app/a.py', '/my app/a.py'],
  ['#0 /app/a.php(3): b()', '/app/a.php(3)', '/app/a.php'],
])('%j names a place', (text, shown, file) => {
  const places = placesIn(text);
  expect(places).toMatchObject([{ file, line: 3 }]);
  expect(text.slice(places[0].start, places[0].end)).toBe(shown);
});

test('hosts, addresses and modules of the runtime are no places', () => {
  expect(
    placesIn('example.com:80 10.0.0.1:5 05:06:07 http://localhost:3000/a.js:3:9 (node:internal/a.js:3:9)'),
  ).toEqual([]);
});
