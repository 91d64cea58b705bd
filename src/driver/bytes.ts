/** Up to this size, a row is turned into text once, and its ASCII values are cut from that. */
export const SHORT_ROW = 400;
/** Up to this length, a loop copies text faster than a call into Node does. */
const SHORT_TEXT = 40;

/** What `toString('latin1')` calls, after checks that cost as much again. */
type Sliceable = Buffer & { latin1Slice(start: number, end: number): string };

export function asciiText(buffer: Buffer, start: number, end: number): string {
  return (buffer as Sliceable).latin1Slice(start, end);
}

export function isAscii(buffer: Buffer, start: number, end: number): boolean {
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
