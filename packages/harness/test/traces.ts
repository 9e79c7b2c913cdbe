/** What the tests of the readers and of replay share. */
import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

export const FIXTURES = fileURLToPath(new URL('fixtures/traces/', import.meta.url))

export const fixture = (name) => readFileSync(FIXTURES + name, 'utf8')

/** A trace's entries as plain data, for comparing. */
export function entries(trace) {
  if (trace.kind === 'pages')
    return Array.from(trace.pages, (page, index) => `${page}${trace.writes[index] ? 'w' : ''}`)
  return Array.from(trace.ops, (op, index) => {
    const alignment = trace.alignments[index] ? ` aligned ${2 ** trace.alignments[index]}` : ''
    return op === 2 ? `f ${trace.ids[index]}` : `${'ar'[op]} ${trace.ids[index]} ${trace.sizes[index]}${alignment}`
  })
}

/** One small file of each format. */
export const SAMPLES = {
  rep: fixture('classic.rep'),
  valgrind: fixture('cpp.valgrind.log'),
  mtrace: fixture('cpp.mtrace'),
  ltrace: fixture('calls/verbose.ltrace'),
  letters: 'A B\nC A\n',
  pin: fixture('pages/pinatrace.txt'),
  numbers: '5\n6\n*\n\n5\n',
  arc: '10 3 0 0\n7 1 0 1\n',
  rw: '0401aba0 R\n1ffefffd78 W\n',
  lackey: '==7== Lackey, an example Valgrind tool\nI  0401aba0,3\n L 0401b000,8\n S 1ffefffd78,8\n M 0401aba0,4\n',
}

export async function* inChunks(bytes, size) {
  for (let start = 0; start < bytes.length; start += size) yield bytes.subarray(start, start + size)
}
