/** An id or address of up to 64 bits, which is more than a number holds exactly. */
export interface Word {
  high: number
  low: number
}

export const HALF = 2 ** 32

const EXACT_DIGITS = { 10: 15, 16: 13 }

/** Reads `digits`, which are all valid in `radix`. Gives `undefined` past 64 bits. */
export function parseWord(digits: string, radix: 10 | 16): Word | undefined {
  if (digits.length <= EXACT_DIGITS[radix]) {
    const value = Number.parseInt(digits, radix)
    return { high: Math.floor(value / HALF), low: value >>> 0 }
  }
  // Checked roughly first, as `BigInt` is slow on a very long line.
  if (Number.parseInt(digits, radix) > HALF * HALF) return undefined
  const value = BigInt(radix === 16 ? `0x${digits}` : digits)
  const high = Number(value >> 32n)
  return high < HALF ? { high, low: Number(value & 0xffff_ffffn) } : undefined
}

const WHOLE_NUMBER = /^(?:\d+|0x[\da-f]+)$/i

/** Reads a whole number as C writes it: decimal, or hexadecimal after `0x`. */
export function parseLiteral(text: string): Word | undefined {
  if (!WHOLE_NUMBER.test(text)) return undefined
  return text[1] === 'x' || text[1] === 'X' ? parseWord(text.slice(2), 16) : parseWord(text, 10)
}

/** A size, which need not be exact where it is far too large. */
export function parseSize(text: string): number | undefined {
  return WHOLE_NUMBER.test(text) ? Number(text) : undefined
}

export function isNull(word: Word): boolean {
  return word.high === 0 && word.low === 0
}
