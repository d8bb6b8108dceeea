// Gathers the licence notices of the packages that went into a bundle.
import { existsSync, readdirSync, readFileSync } from 'node:fs';

/** `inputs` are the paths of the bundled files. */
export function licenceNotices(inputs) {
  const folders = new Set(inputs.map(packageOf).filter(Boolean));
  const notices = [...folders].map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
    const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
    const texts = files.map((file) => readFileSync(`${folder}/${file}`, 'utf8').trim());
    if (texts.length === 0) texts.push(...headersOf(inputs.filter((path) => packageOf(path) === folder)));
    return [`${name} ${version} (${license})`, ...texts].join('\n\n');
  });
  return `${notices.sort().join(`\n\n${'-'.repeat(80)}\n\n`)}\n`;
}

/** For a package without a licence file: the notices that open its sources, which bundling drops. */
function headersOf(paths) {
  const headers = paths
    .filter(existsSync)
    .map((path) => /^\/\/ Copyright.*\n(?:\/\/.*\n)*/.exec(readFileSync(path, 'utf8')));
  return new Set(headers.filter(Boolean).map(([header]) => header.replace(/^\/\/ ?/gm, '').trim()));
}

/** The innermost one. Some packages keep sources of their own in a node_modules/ folder. */
function packageOf(path) {
  const [folder, above] = /(?<=^|:)([^:]*)node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? [];
  return !folder || existsSync(`${folder}/package.json`) ? folder : packageOf(above);
}
