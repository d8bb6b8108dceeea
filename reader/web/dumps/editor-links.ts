// The addresses by which editors open a file at a line.

const byPath =
  (scheme: string) =>
  (path: string, line: number): string =>
    `${scheme}://file${path.startsWith('/') ? '' : '/'}${path}:${line}`;
const byQuery =
  (start: string) =>
  (path: string, line: number): string =>
    `${start}${path}&line=${line}`;

export const EDITORS: Record<string, (path: string, line: number) => string> = {
  'VS Code': byPath('vscode'),
  Cursor: byPath('cursor'),
  VSCodium: byPath('vscodium'),
  Zed: byPath('zed'),
  PhpStorm: byQuery('phpstorm://open?file='),
  WebStorm: byQuery('webstorm://open?file='),
  'IntelliJ IDEA': byQuery('idea://open?file='),
  'Sublime Text': byQuery('subl://open?url=file://'),
};

export interface EditorSettings {
  name: string;
  /** The project's folder where the program runs, and on this machine. */
  there: string;
  here: string;
}

/**
 * Undefined for what is no local file: a module of the runtime, or a network share, which Windows would log in to.
 * A relative path lies in the project's folder on this machine.
 */
export function editorLink(
  { name, there, here }: EditorSettings,
  file: string,
  line: number,
): string | undefined {
  const slashed = (path: string): string => path.replaceAll('\\', '/');
  const folder = (path: string): string => slashed(path).replace(/\/?$/, '/');
  const path = slashed(file);
  const inProject = /^\/|:/.test(path)
    ? there && path.startsWith(folder(there)) && path.slice(folder(there).length)
    : path.replace(/^\.\//, '');
  const local = here && inProject ? folder(here) + inProject : path;
  if (!/^(?:[a-z]:)?\/(?!\/)/i.test(local)) return undefined;
  // A lone surrogate would make the encoding throw.
  const encoded = encodeURIComponent(local.replace(/\p{Surrogate}/gu, '\ufffd'));
  return EDITORS[name]?.(encoded.replace(/%2F|%3A/g, decodeURIComponent), line);
}
