/** Reads the symbol table of a WebAssembly object file, as the tool conventions' Linking.md lays it out. */
import { HEADER, SECTION } from '../binary/module.ts'
import { Reader } from '../binary/reader.ts'
import { attempt } from './cache.ts'

interface Entry {
  name: string
  kind: number
  flags: number
  index: number
}

const SYMBOL_TABLE = 8
const KIND = { function: 0, data: 1, section: 3 }
const FLAG = { local: 0x02, undefined: 0x10, explicitName: 0x40 }

const isPublic = ({ flags }: Entry) => (flags & (FLAG.undefined | FLAG.local)) === 0

/** The names that an object defines for others. */
export function definedSymbols(object: Uint8Array): string[] {
  return symbolTable(object)
    .filter(isPublic)
    .map(({ name }) => name)
}

/** How many parameters and results the function has, if these bytes are an object that defines it. */
export function signatureOf(name: string, object: Uint8Array): { parameters: number; results: number } | undefined {
  const functions = attempt(() => symbolTable(object).filter(({ kind }) => kind === KIND.function)) ?? []
  const entry = functions.find((entry) => entry.name === name && isPublic(entry))
  if (entry === undefined) return undefined
  const imported = functions.filter(({ flags }) => flags & FLAG.undefined).length
  const typeNumbers = list(sections(object, SECTION.function)[0], (section) => section.unsigned())
  const types = list(sections(object, SECTION.type)[0], (section) => {
    section.byte() // That it is a function's.
    return { parameters: section.sized().rest().length, results: section.sized().rest().length }
  })
  return types[typeNumbers[entry.index - imported]]
}

function symbolTable(object: Uint8Array): Entry[] {
  const linking = sections(object, SECTION.custom).find((section) => section.name() === 'linking')
  linking?.unsigned() // The version.
  return list(linking && parts(linking, SYMBOL_TABLE)[0], readEntry)
}

function readEntry(table: Reader): Entry {
  const kind = table.byte()
  const flags = table.unsigned()
  const isDefined = (flags & FLAG.undefined) === 0
  const index = kind === KIND.data ? 0 : table.unsigned()
  const isNamed = kind === KIND.data || (kind !== KIND.section && (isDefined || flags & FLAG.explicitName))
  const name = isNamed ? table.name() : ''
  // The segment, the offset and the size.
  if (kind === KIND.data && isDefined) for (let field = 0; field < 3; field++) table.unsigned()
  return { name, kind, flags, index }
}

const sections = (object: Uint8Array, type: number) => parts(new Reader(object, HEADER.length), type)

/** The sections or subsections of one type. */
function parts(reader: Reader, type: number): Reader[] {
  const found: Reader[] = []
  while (!reader.done) {
    const isWanted = reader.byte() === type
    const payload = reader.sized()
    if (isWanted) found.push(payload)
  }
  return found
}

function list<T>(reader: Reader | undefined, read: (reader: Reader) => T): T[] {
  return reader?.vector(() => read(reader)) ?? []
}
