/** The formats that have an address and the kind of access on each line. */
import type { Context } from '../context.ts'
import { quote } from '../errors.ts'
import type { Format, FormatReader } from '../format.ts'
import { type Notation, notationOf, ReferenceBuilder } from '../references.ts'
import { BANNER, warnOfOutput } from './logs.ts'

const HEXADECIMAL: Notation = { base: 16, addresses: true }

const ADDRESS = String.raw`((?:0x)?[\da-f]+)`
const MODE = '(r|w|read|write)'
const GAP = String.raw`[\s,;:]+`
const SIZE = String.raw`(?:${GAP}\d+)?`
const ADDRESS_FIRST = new RegExp(`^${ADDRESS}${GAP}${MODE}${SIZE}$`, 'i')
const MODE_FIRST = new RegExp(`^${MODE}${GAP}${ADDRESS}${SIZE}$`, 'i')
/** An address that has a letter, `0x` or zeros before it is hexadecimal. */
const SHOWS_BASE = /^0.|[a-f]/i

/** An address and `R` or `W`, in either order. A size may follow, and is not used. */
export const rw: Format = {
  kind: 'pages',
  title: 'a trace of addresses and modes',
  sign: { test: (text) => accessOf(text) !== undefined },
  start: /^(?:[rw](?:\s+0x)?|0x|(?:0x)?[\da-f]+)$/i,
  open: openAccesses,
}

function accessOf(text: string): { address: string; mode: string } | undefined {
  const match = ADDRESS_FIRST.exec(text)
  if (match) return { address: match[1], mode: match[2] }
  const [, mode, address] = MODE_FIRST.exec(text) ?? []
  return mode ? { address, mode } : undefined
}

function openAccesses(context: Context, sample: string[]): FormatReader {
  const { settings, line } = context
  const addresses = sample.flatMap((text) => accessOf(text)?.address ?? [])
  let baseIsKnown = settings.base !== undefined || settings.addresses === false
  // Where the digits leave it open: the courses that put the address first write it in hexadecimal.
  const hexadecimal = !MODE_FIRST.test(sample[0]) || addresses.some((address) => /^0\d/.test(address))
  const base = hexadecimal && settings.addresses !== false ? 16 : 10
  const notation = notationOf(context, addresses, { base, addresses: true })
  const references = new ReferenceBuilder(context, notation)
  return {
    line(text) {
      const access = accessOf(text)
      if (!access) throw context.error(`expected an address and R or W, found ${quote(text)}`)
      baseIsKnown ||= SHOWS_BASE.test(access.address)
      references.number(access.address, access.mode[0] === 'W' || access.mode[0] === 'w')
    },
    finish() {
      const [taken, other] = notation.base === 16 ? ['hexadecimal', '10'] : ['decimal', '16']
      const problem = `the addresses could be decimal or hexadecimal, and are read as ${taken}`
      const choices = `--base ${other} reads them the other way, and --no-addresses as page numbers`
      if (!baseIsKnown) context.warn('base', () => `${problem}: ${choices}`, line)
      return references.finish('rw')
    },
  }
}

const PIN_ACCESS = /^(?:0x)?[\da-f]+:\s+([rw])\s+((?:0x)?[\da-f]+|\(nil\))(?:\s+\d+(?:\s+\S+)?)?$/i

/** The log of Pin's `pinatrace`: `INSTRUCTION: R ADDRESS`, and in one of its versions a size and a value. */
export const pin: Format = {
  kind: 'pages',
  title: "a log of Pin's pinatrace",
  sign: PIN_ACCESS,
  open(context) {
    const references = new ReferenceBuilder(context, HEXADECIMAL)
    return {
      line(text) {
        const [, mode, address] = PIN_ACCESS.exec(text) ?? []
        if (mode) references.number(address[0] === '(' ? '0' : address, mode === 'W' || mode === 'w')
        else context.damaged(() => `expected a line such as "0x400100: R 0x7ffc1000", found ${quote(text)}`)
      },
      finish: () => references.finish('pin'),
    }
  },
}

const ACCESS = /^([ilsm])\s+([\da-f]+),\s*\d+$/i
/** Output of the program's that ends in no newline comes before an access, which lackey prints in just this way. */
const ACCESS_AFTER_OUTPUT = /(?:(I) | ([LSM])) ([\da-f]{8,16}),\d{1,4}$/
const BROKEN_ACCESS = /^[ILSM](?:\s+[\da-f]{8}|\s*[\da-f]*$)/
const ADDRESS_DIGITS = 16
const WRITES = 'SMsm'

/** The log of `valgrind --tool=lackey --trace-mem=yes`: instruction, load, store or modify, then `ADDRESS,SIZE`. */
export const lackey: Format = {
  kind: 'pages',
  title: 'a valgrind lackey log',
  sign: /^[ilsm]\s+[\da-f]+,\s*\d+$|^==[\d:. ]+==\s+lackey,/i,
  log: 'run valgrind with --tool=lackey --trace-mem=yes',
  open(context) {
    const references = new ReferenceBuilder(context, HEXADECIMAL)
    return {
      line(text) {
        const access = ACCESS.exec(text)
        if (access && access[2].length <= ADDRESS_DIGITS) references.number(access[2], WRITES.includes(access[1]))
        else if (access || BROKEN_ACCESS.test(text)) {
          context.damaged(() => `expected a line such as "L 0401b000,8", found ${quote(text)}`)
        } else if (!BANNER.test(text)) {
          warnOfOutput(context, text)
          const [, instruction, data, address] = ACCESS_AFTER_OUTPUT.exec(text) ?? []
          if (address) references.number(address, WRITES.includes(instruction ?? data))
        }
      },
      finish: () => references.finish('lackey'),
    }
  },
}
