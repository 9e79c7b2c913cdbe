/** Parsers for the values of options. */
import { InvalidArgumentError } from 'commander'

const SIZE = /^(\d+(?:\.\d+)?)\s*(?:([kmgt])(?:i?b)?|b)?$/i

/** `8M`, `8MB` and `8MiB` are all 2^23 bytes. */
export function size(text: string): number {
  const [, amount, unit] = SIZE.exec(text.trim()) ?? []
  const value = Number(amount) * 1024 ** (unit ? 'kmgt'.indexOf(unit.toLowerCase()) + 1 : 0)
  if (Number.isSafeInteger(value)) return value
  throw new InvalidArgumentError('Give a whole number of bytes, such as 4096, 64K, 8M or 1.5G.')
}

export function wholeNumber(text: string): number {
  if (/^\d+$/.test(text) && Number.isSafeInteger(Number(text))) return Number(text)
  throw new InvalidArgumentError('Give a whole number.')
}

export function positiveNumber(text: string): number {
  if (wholeNumber(text) > 0) return Number(text)
  throw new InvalidArgumentError('Give a whole number above 0.')
}

/** Names between commas. An option that is given again adds to its list. */
export function list(text: string, earlier: string[] = []): string[] {
  const items = text.split(',').map((item) => item.trim())
  if (items.includes('')) throw new InvalidArgumentError('Give one or more values, with commas between them.')
  return [...earlier, ...items]
}

// 1,000 would be read as 1 and 000, and 1,050 as 1 and 50, so no number starts with 0.
const COUNT_OR_RANGE = /^([1-9]\d{0,14})(?:\s*(?:[-–]|\.\.)\s*([1-9]\d{0,14}))?$/
const LONGEST_RANGE = 10_000

/** A `list` of whole numbers above 0, and of ranges such as `1-5`. */
export function counts(text: string, earlier: number[] = []): number[] {
  const numbers = list(text).flatMap((item) => {
    const [, first, last = first] = COUNT_OR_RANGE.exec(item) ?? []
    if (first === undefined) {
      throw new InvalidArgumentError(
        'Give whole numbers above 0, with commas only between them: 100,1000. Or a range: 1-5.',
      )
    }
    const length = Number(last) - Number(first) + 1
    if (length < 1) throw new InvalidArgumentError(`A range goes upwards: ${last}-${first}.`)
    if (length > LONGEST_RANGE) throw new InvalidArgumentError('A range has at most 10,000 numbers.')
    return Array.from({ length }, (_, offset) => Number(first) + offset)
  })
  return [...earlier, ...numbers]
}
