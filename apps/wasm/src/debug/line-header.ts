/** The header of one unit of `.debug_line`, in DWARF 2 to 5. */
import { Reader } from '../binary/reader.ts'
import { damaged } from '../errors.ts'
import { fixed, take, text } from './fields.ts'

export interface LineHeader {
  instructionLength: number
  lineBase: number
  lineRange: number
  /** The first special opcode. */
  opcodeBase: number
  /** How many operands each standard opcode takes, from opcode 1. */
  operandCounts: Uint8Array
  /** Paths by file number. One inside the compiler's working directory is relative to it. */
  files: string[]
}

interface Entry {
  path: string
  folder: number
}

type Sections = ReadonlyMap<string, Uint8Array>

const CONTENT = { path: 1, folder: 2 }
const FORM = { string: 0x08, block: 0x09, strp: 0x0e, udata: 0x0f, lineStrp: 0x1f }
/** The sizes of the forms data1, data2, data4, data8 and data16. */
const DATA_BYTES: Record<number, number> = { 11: 1, 5: 2, 6: 4, 7: 8, 30: 16 }
const ABSOLUTE = /^([A-Za-z]:)?[\\/]/

/** Reads from after the unit's length, and leaves `unit` at the first opcode. Throws a `LoadError` on damage. */
export function readLineHeader(unit: Reader, sections: Sections): LineHeader {
  const version = fixed(unit, 2)
  if (version < 2 || version > 5) damaged(`DWARF ${version} is not known`)
  if (version >= 5) unit.skip(2) // The sizes of an address and of a segment.
  const header = take(unit, fixed(unit, 4))
  const instructionLength = header.byte()
  header.skip(version >= 4 ? 2 : 1) // Operations in an instruction, and whether rows start as statements.
  const lineBase = (header.byte() << 24) >> 24
  const lineRange = header.byte()
  if (lineRange === 0) damaged('the line range is 0')
  const opcodeBase = header.byte()
  const operandCounts = take(header, opcodeBase - 1).rest()
  const [folders, entries] =
    version >= 5 ? [readEntries(header, sections), readEntries(header, sections)] : readOldEntries(header)
  const files = entries.map(({ path, folder }) => {
    const inFolder = folder > 0 && folder < folders.length && !ABSOLUTE.test(path)
    return (inFolder ? `${folders[folder].path}/${path}` : path).replace(/^(\.\/)+/, '')
  })
  return { instructionLength, lineBase, lineRange, opcodeBase, operandCounts, files }
}

/** Before DWARF 5, both lists count from 1 and end with an empty name. */
function readOldEntries(header: Reader): [folders: Entry[], files: Entry[]] {
  const folders = [{ path: '', folder: 0 }]
  for (let path = text(header); path !== ''; path = text(header)) folders.push({ path, folder: 0 })
  const files = [{ path: '', folder: 0 }]
  for (let path = text(header); path !== ''; path = text(header)) {
    files.push({ path, folder: header.unsigned() })
    header.unsigned() // When it was changed.
    header.unsigned() // Its length.
  }
  return [folders, files]
}

function readEntries(header: Reader, sections: Sections): Entry[] {
  const fields = Array.from({ length: header.byte() }, () => ({ content: header.unsigned(), form: header.unsigned() }))
  const entries: Entry[] = []
  for (let left = header.unsigned(); left > 0 && fields.length > 0; left--) {
    const entry = { path: '', folder: 0 }
    for (const { content, form } of fields) {
      const value = readValue(header, form, sections)
      if (content === CONTENT.path) entry.path = String(value)
      if (content === CONTENT.folder) entry.folder = Number(value)
    }
    entries.push(entry)
  }
  return entries
}

function readValue(header: Reader, form: number, sections: Sections): string | number {
  const stringIn = (section: string) => text(new Reader(sections.get(section) ?? new Uint8Array(), fixed(header, 4)))
  if (form === FORM.string) return text(header)
  if (form === FORM.strp) return stringIn('.debug_str')
  if (form === FORM.lineStrp) return stringIn('.debug_line_str')
  if (form === FORM.udata) return header.unsigned()
  if (form === FORM.block) return header.sized().rest().length
  if (form in DATA_BYTES) return fixed(header, DATA_BYTES[form])
  return damaged(`the form ${form} is not known`)
}
