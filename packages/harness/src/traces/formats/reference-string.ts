/**
 * Reference strings, with any number of references to a line, as textbooks and programs print them:
 *
 *   7, 0, 1, 2    [7 0 1 2]    Pages: 7 → 0 → 1    0x1000 0x2004    A B C A
 *
 * `*` is no reference.
 */
import { quote } from '../errors.ts'
import type { Format } from '../format.ts'
import { notationOf, ReferenceBuilder } from '../references.ts'

const PLAIN = /^\d+$/
/** A word of hexadecimal letters alone, such as "face", is no number. */
const NUMBER = /^(?:0x[\da-f]+|[a-f]*\d[\da-f]*|[a-f]{8,16})$/i
const DIGITS = /^(?:0x)?[\da-f]+$/i
/** At least this share of a hexadecimal trace's numbers have a letter or `0x`. */
const HEXADECIMAL_SHARE = 0.4
const LETTER = /^[a-z]$/i
/** Words before a list of references, which "Frames: 3, 4" and "Length: 20" are not. */
const LABEL = /^(?![\p{L} ]{0,40}(?:frame|size))\p{L}[\p{L} _]{0,40}[:=](?=\W*\w+\W+\w)/iu
const SEPARATORS = /(?:[\s,;|*→，、[\](){}"']|->)+/

/** The references of a line. */
export function itemsOf(text: string): string[] {
  const list = text.replace(LABEL, '')
  return (list.endsWith('.') ? list.slice(0, -1) : list).split(SEPARATORS).filter((item) => item !== '')
}

function listOf(item: RegExp): Format['sign'] {
  return {
    test(text) {
      const items = itemsOf(text)
      return items.length === 0 ? text === '*' : items.every((each) => item.test(each))
    },
  }
}

export const numbers: Format = {
  kind: 'pages',
  title: 'a list of page numbers',
  sign: listOf(NUMBER),
  start: /^0x$/i,
  open(context, sample) {
    const items = sample.flatMap(itemsOf).filter((item) => NUMBER.test(item))
    const odd = items.filter((item) => !PLAIN.test(item))
    // A few slips such as "1e3" or "12a" among page numbers do not make them hexadecimal addresses.
    const notation = notationOf(context, odd.length >= items.length * HEXADECIMAL_SHARE ? odd : [])
    const references = new ReferenceBuilder(context, notation)
    const guessedPages = !notation.addresses && context.settings.addresses === undefined
    return {
      line(text) {
        if (PLAIN.test(text)) return references.number(text)
        for (const item of itemsOf(text)) {
          if (!DIGITS.test(item)) throw context.error(`expected a page number or an address, found ${quote(item)}`)
          if (guessedPages && /^0x/i.test(item)) {
            throw context.error(`${quote(item)} is among decimal page numbers: give --addresses or --no-addresses`)
          }
          references.number(item)
        }
      },
      finish: () => references.finish('numbers'),
    }
  },
}

export const letters: Format = {
  kind: 'pages',
  title: 'a list of pages that are named by letters',
  sign: listOf(LETTER),
  open(context) {
    const references = new ReferenceBuilder(context)
    return {
      line(text) {
        for (const item of itemsOf(text)) {
          if (!LETTER.test(item)) throw context.error(`expected a page's letter, found ${quote(item)}`)
          references.page(item.toUpperCase().charCodeAt(0))
        }
      },
      finish: () => references.finish('letters'),
    }
  },
}
