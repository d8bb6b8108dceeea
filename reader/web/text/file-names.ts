// Names some files in a sentence.
import { plural } from './format.ts';

export function fileNames(names: string[]): string {
  return names.length > 2 ? plural(names.length, 'file') : names.join(' and ');
}
