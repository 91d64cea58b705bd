import { isAscii, isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { decode, encodingExists } from 'iconv-lite';
import { MapperError, messageOf, TybatisError } from '../support/errors';
import { LIMITS } from '../support/limits';

const DECLARED_ENCODING = /^\s*<\?xml[^>]*?\sencoding\s*=\s*["']([^"']+)["']/;
// Editors save the Windows code page under the name of the standard that it extends.
const SUPERSETS: readonly [RegExp, string][] = [
  [/^(iso-?8859[-_]1|latin-?1)$/i, 'windows-1252'],
  [/^(gb2312|gbk|ms936)$/i, 'gb18030'],
  [/^ms949$/i, 'cp949'],
];

export function refuseOversize(size: number, name: string, mostBytes: number = LIMITS.fileBytes): void {
  if (size <= mostBytes) return;
  throw new TybatisError('LIMIT_EXCEEDED', `${name} is larger than the limit of ${mostBytes / 2 ** 20} MiB.`);
}

export function readBytes(path: string, mostBytes?: number): Buffer {
  try {
    refuseOversize(statSync(path).size, path, mostBytes);
    return readFileSync(path);
  } catch (cause) {
    if (cause instanceof TybatisError) throw cause;
    throw new TybatisError('FILE_UNREADABLE', `Cannot read ${path}: ${messageOf(cause)}`, { cause });
  }
}

/** Text from bytes, by their byte-order mark or else the `given` or declared encoding, or else as UTF-8. Never garbles. */
export function decodeText(bytes: Buffer, name: string, secret = false, given?: string): string {
  const fail = (reason: string, text: string, offset: number): never => {
    throw new MapperError('INVALID_ENCODING', reason, { source: { name, text, secret }, offset });
  };
  const marked = markedEncoding(bytes);
  const head = bytes.toString('latin1', 0, 1024);
  const declared = marked ? undefined : (given ?? DECLARED_ENCODING.exec(head)?.[1]);
  // Bytes in which the declaration could be read are not UTF-16, whatever it says.
  const label = marked ?? (declared === undefined || /^utf-?16/i.test(declared) ? 'UTF-8' : declared);

  const encoding = SUPERSETS.find(([names]) => names.test(label))?.[1] ?? label;
  const isUnicode = /^utf-?(8|16|32)/i.test(encoding);
  if (!encodingExists(encoding) || /^(base64|hex|binary)$/i.test(encoding)) {
    fail(`The encoding "${label}" is not supported. Save the file as UTF-8.`, head, head.indexOf(label));
  }
  if (!isUnicode && !isAscii(bytes) && looksLikeUtf8(bytes, label)) {
    if (given) fail(`The file is saved as UTF-8, and not as ${label}.`, head, 0);
    fail(`The file declares ${label} but is saved as UTF-8. Declare encoding="UTF-8".`, head, head.indexOf(label));
  }
  // Node's own TextDecoder lets bad bytes of GBK and EUC-KR pass. iconv-lite marks them with U+FFFD.
  const text = decode(bytes, encoding);
  const valid = /^utf-?8/i.test(encoding)
    ? isUtf8(bytes)
    : /^utf-16/i.test(encoding)
      ? bytes.length % 2 === 0 && !/\p{Surrogate}/u.test(text)
      : !text.includes('\ufffd');
  if (valid) return text;
  const advice = `Save the file as UTF-8${/^\s*</.test(text) ? ', or declare its real encoding, as in <?xml version="1.0" encoding="GBK"?>' : ''}.`;
  return fail(`These bytes are not valid ${label}. ${advice}`, text, text.search(/[\ufffd\p{Surrogate}]|$/u));
}

function markedEncoding([first, second, third, fourth]: Buffer): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'UTF-8';
  if (first === 0 && second === 0) return 'UTF-32BE';
  if (third === 0 && fourth === 0) return 'UTF-32LE';
  if ((first === 0xff && second === 0xfe) || second === 0) return 'UTF-16LE';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'UTF-16BE';
  return undefined;
}

/** A few East Asian characters can be valid two-byte UTF-8 by chance, so those encodings need a longer sequence. */
function looksLikeUtf8(bytes: Buffer, label: string): boolean {
  const singleByte = /^(windows-?125|cp125|iso-?8859|latin|koi8|(us-)?ascii)/i.test(label);
  return isUtf8(bytes) && (singleByte || bytes.some((byte) => byte >= 0xe0));
}
