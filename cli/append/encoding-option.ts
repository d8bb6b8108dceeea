// --encoding, for input in a code page that its bytes do not reveal.
import { InvalidArgumentError, Option } from 'commander';

export function encodingOption(): Option {
  return new Option(
    '--encoding <name>',
    'read the input as this, e.g. shift_jis (default: UTF-8, UTF-16 or Windows-1252, as found)',
  ).argParser((label) => {
    try {
      const { encoding } = new TextDecoder(label);
      // Our own reading of UTF-8 takes Windows-1252 too, which some Node releases get wrong.
      return encoding === 'windows-1252' ? 'utf-8' : encoding;
    } catch {
      throw new InvalidArgumentError('Give an encoding such as windows-1251, shift_jis, gbk or euc-kr.');
    }
  });
}
