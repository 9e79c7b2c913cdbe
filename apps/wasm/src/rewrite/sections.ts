/**
 * Writes the rewritten module. It imports the real memory in place of its own, and has no data: the loader stores
 * that in the program's pages. Its start function is exported, to be called once that is done.
 */
import { FUNCTION_TYPE, HEADER, KINDS, type Module, SECTION } from '../binary/module.ts'
import { Writer } from '../binary/writer.ts'
import { type Additions, PROCESSOR, PROCESSOR_CALLS, type ProcessorCalls } from './additions.ts'
import type { Rewriter } from './rewriter.ts'

export const START = 'mem:start'

const HAS_MAXIMUM = 1
const BRANCH_HINTS = 'metadata.code.branch_hint'
const UNLIKELY = Uint8Array.of(0)
/** About how much larger the code becomes. */
const GROWTH = 5

export interface RewrittenModule {
  readonly bytes: Uint8Array<ArrayBuffer>
  /** Where the body of each of the module's own functions starts. */
  readonly bodyStarts: number[]
}

/** The real memory has `memoryPages` for good, which saves the engine from looking up its address after each call. */
export function writeModule(rewriter: Rewriter, memoryPages: number): RewrittenModule {
  const { module, additions } = rewriter
  const { code, hints, bodyStarts } = writeCode(rewriter)
  const imports = writeImports(module, additions, memoryPages)
  const functions = [
    ...module.functions.slice(module.importedFunctions),
    ...additions.functions.map(({ type }) => type),
  ]

  const out = new Writer(code.length + hints.length + module.bytes.length).copy(HEADER)
  const section = (id: number, write: (section: Writer) => Writer) => out.byte(id).sized(write(new Writer()).written)
  const renumbered = (id: number) => module.sections.has(id) && section(id, (to) => copySection(to, id, rewriter))
  section(SECTION.type, (to) => writeTypes(to, additions))
  section(SECTION.import, () => imports)
  section(SECTION.function, (to) => to.vector(functions, (type) => to.unsigned(type)))
  for (const id of [SECTION.table, SECTION.tag, SECTION.global]) renumbered(id)
  section(SECTION.export, (to) => writeExports(to, rewriter))
  renumbered(SECTION.element)
  section(SECTION.custom, () => hints)
  const count = new Writer().unsigned(functions.length).written
  out
    .byte(SECTION.code)
    .unsigned(count.length + code.length)
    .copy(count)
  const codeStart = out.length
  return { bytes: out.copy(code.written).written, bodyStarts: bodyStarts.map((start) => codeStart + start) }
}

function writeCode(rewriter: Rewriter): { code: Writer; hints: Writer; bodyStarts: number[] } {
  const { module, additions } = rewriter
  const { start, end } = module.sections.get(SECTION.code) ?? { start: 0, end: 0 }
  const code = new Writer(GROWTH * (end - start))
  const hints = new Writer().name(BRANCH_HINTS).unsigned(module.bodies.length)
  const bodyStarts = module.bodies.map((_, at) => {
    const index = module.importedFunctions + at
    const { locals, code: body, unlikely } = rewriter.rewrite(index)
    hints.unsigned(additions.renumber(index))
    hints.vector(unlikely, (offset) => hints.unsigned(locals.length + offset).sized(UNLIKELY))
    const bodyStart = code.unsigned(locals.length + body.length).length
    code.copy(locals).copy(body)
    return bodyStart
  })
  for (const { body } of additions.functions) code.sized(body)
  return { code, hints, bodyStarts }
}

function writeTypes(out: Writer, { types }: Additions): Writer {
  return out.vector(types, ({ params, results }) => {
    out.byte(FUNCTION_TYPE)
    for (const values of [params, results]) out.vector(values, (type) => out.byte(type))
  })
}

function writeImports(module: Module, additions: Additions, memoryPages: number): Writer {
  const own = module.imports.filter(({ kind }) => kind !== 'memory')
  const calls = Object.keys(PROCESSOR_CALLS) as (keyof ProcessorCalls)[]
  const out = new Writer().unsigned(own.length + calls.length + 1)
  for (const { start, end } of own) out.copy(module.bytes, start, end)
  for (const name of calls) {
    out.name(PROCESSOR).name(name).byte(KINDS.indexOf('function')).unsigned(additions.typeIndex(PROCESSOR_CALLS[name]))
  }
  out.name(PROCESSOR).name('memory').byte(KINDS.indexOf('memory'))
  return out.byte(HAS_MAXIMUM).unsigned(memoryPages).unsigned(memoryPages)
}

function writeExports(out: Writer, { module, additions }: Rewriter): Writer {
  const exports = module.exports.filter(({ kind }) => kind !== 'memory')
  if (module.start !== undefined) exports.push({ name: START, kind: 'function', index: module.start })
  return out.vector(exports, ({ name, kind, index }) => {
    out.name(name).byte(KINDS.indexOf(kind))
    out.unsigned(kind === 'function' ? additions.renumber(index) : index)
  })
}

/** Copies a section, with the new index of each function that it names. */
function copySection(out: Writer, id: number, { module, additions }: Rewriter): Writer {
  const { start, end } = module.sections.get(id) ?? { start: 0, end: 0 }
  let copied = start
  for (const reference of module.references) {
    if (reference.start < start || reference.start >= end) continue
    out.copy(module.bytes, copied, reference.start).unsigned(additions.renumber(reference.index))
    copied = reference.end
  }
  return out.copy(module.bytes, copied, end)
}
