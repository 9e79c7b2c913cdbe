/** The header of one unit of `.debug_line`, in DWARF 2 to 5. */
import { Cursor } from './cursor.ts'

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

/** Reads from after the unit's length, and leaves `unit` at the first opcode. Throws a `RangeError` on damage. */
export function readLineHeader(unit: Cursor, sections: Sections): LineHeader {
  const version = unit.fixed(2)
  if (version < 2 || version > 5) throw new RangeError(`DWARF ${version} is not known`)
  if (version >= 5) unit.take(2) // The sizes of an address and of a segment.
  const header = new Cursor(unit.take(unit.fixed(4)))
  const instructionLength = header.byte()
  header.take(version >= 4 ? 2 : 1) // Operations in an instruction, and whether rows start as statements.
  const lineBase = (header.byte() << 24) >> 24
  const lineRange = header.byte()
  if (lineRange === 0) throw new RangeError('the line range is 0')
  const opcodeBase = header.byte()
  const operandCounts = header.take(opcodeBase - 1)
  const [folders, entries] =
    version >= 5 ? [readEntries(header, sections), readEntries(header, sections)] : readOldEntries(header)
  const files = entries.map(({ path, folder }) => {
    const inFolder = folder > 0 && folder < folders.length && !ABSOLUTE.test(path)
    return (inFolder ? `${folders[folder].path}/${path}` : path).replace(/^(\.\/)+/, '')
  })
  return { instructionLength, lineBase, lineRange, opcodeBase, operandCounts, files }
}

/** Before DWARF 5, both lists count from 1 and end with an empty name. */
function readOldEntries(header: Cursor): [folders: Entry[], files: Entry[]] {
  const folders = [{ path: '', folder: 0 }]
  for (let path = header.string(); path !== ''; path = header.string()) folders.push({ path, folder: 0 })
  const files = [{ path: '', folder: 0 }]
  for (let path = header.string(); path !== ''; path = header.string()) {
    files.push({ path, folder: header.unsigned() })
    header.unsigned() // When it was changed.
    header.unsigned() // Its length.
  }
  return [folders, files]
}

function readEntries(header: Cursor, sections: Sections): Entry[] {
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

function readValue(header: Cursor, form: number, sections: Sections): string | number {
  const stringIn = (section: string) => new Cursor(sections.get(section) ?? new Uint8Array(), header.fixed(4)).string()
  if (form === FORM.string) return header.string()
  if (form === FORM.strp) return stringIn('.debug_str')
  if (form === FORM.lineStrp) return stringIn('.debug_line_str')
  if (form === FORM.udata) return header.unsigned()
  if (form === FORM.block) return header.take(header.unsigned()).length
  if (form in DATA_BYTES) return header.fixed(DATA_BYTES[form])
  throw new RangeError(`the form ${form} is not known`)
}
