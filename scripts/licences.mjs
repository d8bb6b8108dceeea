// Gathers the licence notices of the packages that went into a bundle.
import { existsSync, readdirSync, readFileSync } from 'node:fs';

/** `inputs` are the paths of the bundled files. */
export function licenceNotices(inputs) {
  const folders = new Set(inputs.map(packageOf).filter(Boolean));
  const notices = [...folders].map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
    const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
    const texts = files.map((file) => readFileSync(`${folder}/${file}`, 'utf8').trim());
    return [`${name} ${version} (${license})`, ...texts].join('\n\n');
  });
  return `${notices.sort().join(`\n\n${'-'.repeat(80)}\n\n`)}\n`;
}

/** The innermost one. Some packages keep sources of their own in a node_modules/ folder. */
function packageOf(path) {
  const [folder, above] = /(?<=^|:)([^:]*)node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? [];
  return !folder || existsSync(`${folder}/package.json`) ? folder : packageOf(above);
}
