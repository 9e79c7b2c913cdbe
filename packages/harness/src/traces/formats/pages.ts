/** The page formats. None keeps any state between lines. */
import type { Context } from '../context.ts'
import { quote } from '../errors.ts'
import type { Format, FormatReader } from '../format.ts'
import { ReferenceBuilder } from '../references.ts'
import type { PageTrace } from '../trace.ts'
import { BANNER, warnOfOutput } from './logs.ts'

type ReadLine = (text: string, references: ReferenceBuilder, context: Context) => void

function opener(format: PageTrace['format'], read: ReadLine): (context: Context) => FormatReader {
  return (context) => {
    const references = new ReferenceBuilder(context)
    return { line: (text) => read(text, references, context), finish: () => references.finish(format) }
  }
}

const PAGE_NUMBER = /^(?:\d+|\*)$/

/** One decimal page number a line. `*` is no reference. */
export const numbers: Format = {
  kind: 'pages',
  title: 'a list of page numbers',
  sign: PAGE_NUMBER,
  open: opener('numbers', (text, references, context) => {
    if (!PAGE_NUMBER.test(text)) throw context.error(`expected a decimal page number, found ${quote(text)}`)
    if (text !== '*') references.run(Number(text), 1)
  }),
}

const RUN = /^(\d+)\s+(\d+)\s+\d+\s+\d+$/

/** `START COUNT _ _`: `COUNT` pages from `START`. */
export const arc: Format = {
  kind: 'pages',
  title: 'an ARC page trace',
  sign: RUN,
  open: opener('arc', (text, references, context) => {
    const match = RUN.exec(text)
    if (!match) throw context.error(`expected four numbers, "START COUNT _ _", found ${quote(text)}`)
    references.run(Number(match[1]), Number(match[2]))
  }),
}

const ADDRESS_AND_MODE = /^(?:0x)?([\da-f]+)\s+([rw])$/i

/** A hexadecimal address, and `R` or `W`. */
export const rw: Format = {
  kind: 'pages',
  title: 'a trace of addresses and modes',
  sign: ADDRESS_AND_MODE,
  open: opener('rw', (text, references, context) => {
    const match = ADDRESS_AND_MODE.exec(text)
    if (!match) throw context.error(`expected a hexadecimal address and R or W, found ${quote(text)}`)
    references.address(match[1], match[2] === 'W' || match[2] === 'w')
  }),
}

const ACCESS = /^([ilsm])\s+([\da-f]+),\s*\d+$/i
/** Output of the program's that ends in no newline comes before an access, which lackey prints in just this way. */
const ACCESS_AFTER_OUTPUT = /(?:(I) | ([LSM])) ([\da-f]{8,16}),\d{1,4}$/
const WRITES = 'SMsm'

/** The log of `valgrind --tool=lackey --trace-mem=yes`: instruction, load, store or modify, then `ADDRESS,SIZE`. */
export const lackey: Format = {
  kind: 'pages',
  title: 'a valgrind lackey log',
  sign: /^[ilsm]\s+[\da-f]+,\s*\d+$|^==[\d:. ]+==\s+lackey,/i,
  log: true,
  open: opener('lackey', (text, references, context) => {
    const access = ACCESS.exec(text)
    if (access) references.address(access[2], WRITES.includes(access[1]))
    else if (!BANNER.test(text)) {
      warnOfOutput(context, text)
      const [, instruction, data, address] = ACCESS_AFTER_OUTPUT.exec(text) ?? []
      if (address) references.address(address, WRITES.includes(instruction ?? data))
    }
  }),
}
