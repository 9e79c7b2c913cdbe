import { Reader } from '../binary/reader.ts'
import { lastAtOrBefore } from './binary-search.ts'
import { fixed, take, untilDamage } from './fields.ts'
import { readLineHeader } from './line-header.ts'
import { readSequence, type Sequence } from './line-program.ts'

export interface SourceLine {
  file: string
  line: number
}

/** A linker moves the rows of a function that it drops to address 0, or to here and above. */
const DROPPED = 0xffff_fffe

/** A module's DWARF line table. It is read at the first look-up, and a damaged part of it is passed over. */
export class LineTable {
  private sequences: Sequence[] | undefined

  constructor(private readonly customSections: ReadonlyMap<string, Uint8Array>) {}

  /**
   * The source of the instruction at `codeOffset`, which counts from the start of the code section's payload.
   * Code that the compiler gave no line, having merged or moved it, counts as part of the line before.
   */
  at(codeOffset: number): SourceLine | undefined {
    this.sequences ??= readSequences(this.customSections)
    const { sequences } = this
    const sequence = sequences[lastAtOrBefore(codeOffset, sequences, ({ addresses }) => addresses[0])]
    if (sequence === undefined || codeOffset >= sequence.end) return undefined
    const { addresses, files, lines } = sequence
    let row = lastAtOrBefore(codeOffset, addresses, (address) => address)
    while (row > 0 && lines[row] === 0) row--
    const file = files[row]
    return file && lines[row] > 0 ? { file, line: lines[row] } : undefined
  }
}

function readSequences(sections: ReadonlyMap<string, Uint8Array>): Sequence[] {
  const sequences: Sequence[] = []
  const units = new Reader(sections.get('.debug_line') ?? new Uint8Array())
  untilDamage(() => {
    while (!units.done) {
      const unit = take(units, fixed(units, 4))
      untilDamage(() => {
        const header = readLineHeader(unit, sections)
        while (!unit.done) sequences.push(readSequence(unit, header))
      })
    }
  })
  return sequences
    .filter(({ addresses }) => addresses[0] > 0 && addresses[0] < DROPPED)
    .sort((a, b) => a.addresses[0] - b.addresses[0])
}
