/** What DWARF has beside the values of WebAssembly's own format. Damage is a `LoadError`, as it is for those. */
import { Reader } from '../binary/reader.ts'
import { LoadError } from '../errors.ts'

const decoder = new TextDecoder()

/** A reader of the next `length` bytes. This one goes on after them. */
export function take(reader: Reader, length: number): Reader {
  const { at } = reader
  reader.skip(Math.max(length, 0))
  return new Reader(reader.bytes, at, reader.at)
}

/** A little-endian number of `size` bytes. */
export function fixed(reader: Reader, size: number): number {
  return take(reader, size)
    .rest()
    .reduceRight((value, byte) => value * 256 + byte, 0)
}

/** Text that ends with a zero byte. */
export function text(reader: Reader): string {
  const { at } = reader
  while (reader.byte() !== 0);
  return decoder.decode(reader.bytes.subarray(at, reader.at - 1))
}

/** A custom section may be damaged in a valid module. This reads until the end, or until the first damage. */
export function untilDamage(read: () => void): void {
  try {
    read()
  } catch (error) {
    if (!(error instanceof LoadError)) throw error
  }
}
