/** Up to this length, a loop copies text faster than a call into Node does. */
const SHORT_TEXT = 40;
const LONGEST_CUT = 200;
const LARGEST_BUFFER = 200_000;
/** A string that was cut from a window may keep all of that alive, so it is small. */
const WINDOW_BYTES = 2048;

/** The bytes that were last turned into text. The drivers never reuse a buffer that they have read into. */
let windowBuffer: Buffer | undefined;
let windowStart = 0;
let windowText = '';

/** Reads UTF-8. Making a string costs a call into Node, so short ASCII values are cut from one that covers many. */
export function textAt(buffer: Buffer, start: number, end: number): string {
  // The window must not hold on to the buffer of one huge value.
  const mayCut = end - start <= LONGEST_CUT && buffer.length <= LARGEST_BUFFER && isAscii(buffer, start, end);
  if (!mayCut) return buffer.toString('utf8', start, end);
  if (buffer !== windowBuffer || start < windowStart || end > windowStart + windowText.length) {
    windowBuffer = buffer;
    windowStart = start;
    windowText = buffer.toString('latin1', start, start + WINDOW_BYTES);
  }
  return windowText.slice(start - windowStart, end - windowStart);
}

function isAscii(buffer: Buffer, start: number, end: number): boolean {
  let bits = 0;
  for (let at = start; at < end; at++) bits |= buffer[at];
  return bits < 0x80;
}

/** Bytes for a server, in a buffer that grows. */
export class ByteWriter {
  buffer = Buffer.allocUnsafe(256);
  length = 0;

  /** Adds room for `count` bytes, and gives their position. It may replace `buffer`. */
  reserve(count: number): number {
    const at = this.length;
    this.#ensure(count);
    this.length += count;
    return at;
  }

  byte(value: number): void {
    const at = this.reserve(1);
    this.buffer[at] = value;
  }

  bytes(value: Uint8Array): void {
    const at = this.reserve(value.length);
    this.buffer.set(value, at);
  }

  /** As UTF-8. */
  text(value: string): void {
    if (value.length <= SHORT_TEXT && this.#tryAscii(value)) return;
    const at = this.reserve(Buffer.byteLength(value));
    this.buffer.write(value, at);
  }

  written(): Buffer {
    return this.buffer.subarray(0, this.length);
  }

  #tryAscii(value: string): boolean {
    this.#ensure(value.length);
    const { buffer, length } = this;
    for (let at = 0; at < value.length; at++) {
      const code = value.charCodeAt(at);
      if (code >= 0x80) return false;
      buffer[length + at] = code;
    }
    this.length += value.length;
    return true;
  }

  #ensure(count: number): void {
    if (this.length + count <= this.buffer.length) return;
    const larger = Buffer.allocUnsafe(Math.max(this.length + count + 64, 2 * this.buffer.length));
    this.buffer.copy(larger, 0, 0, this.length);
    this.buffer = larger;
  }
}
