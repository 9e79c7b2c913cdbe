/**
 * Strings, and the types that are stored as strings. A string is UTF-8, or else a mark and UTF-16: where it has a lone
 * surrogate, which UTF-8 cannot hold, or where it is short but not ASCII, since a loop then outruns `TextEncoder`.
 */
import type { Memory } from '@mem/allocator'
import { CollectionError } from '../errors.ts'
import { type Field, MAX_REUSED, shortSize, VARIABLE } from '../field.ts'
import type { Codec } from './codec.ts'

/** No UTF-8 starts with this byte. */
const UTF16 = 0xff
const LONE_SURROGATE = /\p{Surrogate}/u
/** For one UTF-16 unit. */
const MAX_UTF8_BYTES = 3
/** The most arguments in one call of `fromCharCode`. */
const CHUNK = 4096
/** The most bytes in one call of `decode`. Node refuses more than a string has units, even if they make fewer. */
const MAX_DECODED = 2 ** 22

const encoder = new TextEncoder()
const decoder = new TextDecoder('utf-8', { ignoreBOM: true })
let scratch = new Uint8Array(0)

function encodeText(text: string, field: Field): void {
  const { length } = text
  if (length > field.limit || !putAscii(text, field)) encodeOther(text, field)
}

/** By words, as they are read next: a processor stalls on a word that has just been written by bytes. */
function putAscii(text: string, field: Field): boolean {
  const { length } = text
  const { view } = field
  let word = length
  let all = 0
  for (let at = 1; at <= length; at++) {
    if ((at & 3) === 0) {
      view.setInt32(at - 4, word, true)
      word = 0
    }
    const unit = text.charCodeAt(at - 1)
    word |= unit << (8 * (at & 3))
    all |= unit
  }
  view.setInt32(length & ~3, word, true)
  field.size = shortSize(length)
  field.long = undefined
  return all < 0x80
}

function encodeOther(text: string, field: Field): void {
  const { length } = text
  const wide = 1 + 2 * length
  if (wide <= field.limit) {
    putUtf16(text, field.bytes, 1)
    field.seal(wide)
  } else if (LONE_SURROGATE.test(text)) {
    field.setBytes(putUtf16(text, field.buffer(wide), 0).subarray(0, wide))
  } else if (MAX_UTF8_BYTES * length <= MAX_REUSED) {
    const buffer = field.buffer(MAX_UTF8_BYTES * length)
    field.setBytes(buffer.subarray(0, encoder.encodeInto(text, buffer).written))
  } else field.setBytes(encoder.encode(text))
}

function putUtf16(text: string, bytes: Uint8Array, start: number): Uint8Array {
  bytes[start] = UTF16
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index)
    bytes[start + 2 * index + 1] = unit
    bytes[start + 2 * index + 2] = unit >> 8
  }
  return bytes
}

function decodeText(memory: Memory, address: number, length: number): string {
  if (length > scratch.length && length <= MAX_REUSED) scratch = new Uint8Array(2 * length)
  const bytes = length <= scratch.length ? scratch.subarray(0, length) : new Uint8Array(length)
  memory.read(address, bytes)
  if (bytes[0] !== UTF16) return decodeUtf8(bytes)
  let text = ''
  for (let at = 1; at < length; ) {
    const units: number[] = []
    for (; at < length && units.length < CHUNK; at += 2) units.push(bytes[at] | (bytes[at + 1] << 8))
    text += String.fromCharCode(...units)
  }
  return text
}

function decodeUtf8(bytes: Uint8Array): string {
  let [text, start] = ['', 0]
  while (bytes.length - start > MAX_DECODED) {
    let end = start + MAX_DECODED
    while ((bytes[end] & 0xc0) === 0x80) end--
    text += decoder.decode(bytes.subarray(start, end))
    start = end
  }
  return text + decoder.decode(start === 0 ? bytes : bytes.subarray(start))
}

export const string: Codec<string> = {
  size: VARIABLE,
  takes: 'a string',
  encode(value, field) {
    if (typeof value !== 'string') return false
    encodeText(value, field)
    return true
  },
  decode: decodeText,
}

/** In hexadecimal, which takes linear time both ways. */
export const bigint: Codec<bigint> = {
  size: VARIABLE,
  takes: 'a bigint',
  encode: (value, field) => typeof value === 'bigint' && string.encode(value.toString(16), field),
  decode(memory, address, length) {
    const digits = decodeText(memory, address, length)
    return digits[0] === '-' ? -BigInt(`0x${digits.slice(1)}`) : BigInt(`0x${digits}`)
  },
}

export const json: Codec = {
  size: VARIABLE,
  takes: 'something that JSON can hold',
  encode(value, field) {
    try {
      return string.encode(JSON.stringify(value), field)
    } catch (cause) {
      if (!(cause instanceof TypeError)) throw cause
      throw new CollectionError('INVALID_VALUE', `JSON cannot hold the value: ${cause.message}`, { cause })
    }
  },
  decode: (memory, address, length) => JSON.parse(decodeText(memory, address, length)),
}
