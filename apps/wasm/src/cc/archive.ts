/**
 * Writes a static library in GNU ar's format, since llvm-ar does not come with clang. After the magic, each member is
 * a header of 60 characters and its bytes, padded to an even length. The first member, named `/`, is the index: a
 * count, the offset of the member that defines each symbol, and their names.
 */
import { definedSymbols } from './symbols.ts'

const MAGIC = '!<arch>\n'

export function archive(objects: Uint8Array[]): Uint8Array {
  const members = objects.map((object, index) => member(`${index}.o/`, object))
  const symbols = objects.map(definedSymbols)
  const names = Buffer.from(symbols.flat().join('\0').concat('\0'))
  const offsets = Buffer.alloc(4 + 4 * symbols.flat().length)
  const index = () => member('/', Buffer.concat([offsets, names]))

  let position = offsets.writeUInt32BE(symbols.flat().length)
  let offset = MAGIC.length + index().length
  for (const [number, defined] of symbols.entries()) {
    for (const _ of defined) position = offsets.writeUInt32BE(offset, position)
    offset += members[number].length
  }
  return Buffer.concat([Buffer.from(MAGIC), index(), ...members])
}

function member(name: string, bytes: Uint8Array): Buffer {
  const [date, owner, group, mode] = ['0'.padEnd(12), '0'.padEnd(6), '0'.padEnd(6), '644'.padEnd(8)]
  const header = `${name.padEnd(16)}${date}${owner}${group}${mode}${String(bytes.length).padEnd(10)}\`\n`
  return Buffer.concat([Buffer.from(header), bytes, Buffer.from('\n'.repeat(bytes.length % 2))])
}
