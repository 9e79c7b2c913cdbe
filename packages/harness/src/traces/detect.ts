/** Tells a trace's format from its first lines. */
import type { Format } from './format.ts'
import { BANNER } from './formats/logs.ts'
import { mtrace } from './formats/mtrace.ts'
import { arc, lackey, numbers, rw } from './formats/pages.ts'
import { rep } from './formats/rep.ts'
import { valgrind } from './formats/valgrind.ts'
import type { TraceKind } from './trace.ts'

/** Enough for a title, the longest .rep header and an op or two. */
const OPENING_LINES = 8

/** `lines` are trimmed, and none is blank or a comment. `expected` settles only what the lines leave open. */
export function detectFormat(lines: string[], expected: TraceKind | undefined): Format | undefined {
  const signedBy = (candidates: string[]) => (format: Format) => candidates.some((line) => format.sign.test(line))
  // Logs come first, as a program's output can look like anything.
  const log = [valgrind, lackey].find(signedBy(lines))
  if (log) return log
  if (lines.some((line) => BANNER.test(line))) return expected === 'pages' ? lackey : valgrind

  const opening = lines.slice(0, OPENING_LINES).map(withoutComment)
  const body = opening.length > 1 && isTitle(opening[0]) ? opening.slice(1) : opening
  const lettered = [mtrace, rw, rep].find(signedBy(body))
  if (lettered) return lettered

  // Bare numbers are a page trace, or the header of a .rep whose first op is malformed.
  const numeric = [numbers, arc].find((format) => body.every((line) => format.sign.test(line)))
  if (numeric) return numeric
  if (expected === 'allocations' && signedBy(body)(numbers)) return rep
  return body.map((line) => [numbers, arc].find(signedBy([line]))).find(Boolean)
}

const WORD = /\p{L}{2}/u
/** A number, a one-letter op before a number, an address before a mode, or one of mtrace's marks. */
const STARTS_LIKE_DATA = /^(?:[-+]?\d|\S\s+[-+]?\d|[\da-f]+\s+\S$|[arf]\s+\S+\s+\d+$|f\s+\S+$|[-+<>!=@]\s)/i

/** Whether a file's first line is words for people, and not an entry, however malformed. */
export function isTitle(line: string): boolean {
  return WORD.test(line) && !STARTS_LIKE_DATA.test(line)
}

const COMMENT = /^(?:[#;]|\/\/)/
const TRAILING_COMMENT = /\s(?:[#;]|\/\/)|(?<=\d)#/

export function isComment(line: string): boolean {
  return COMMENT.test(line)
}

export function withoutComment(line: string): string {
  // An mtrace caller is a path, which may hold anything; its call is at the very end.
  const start = line[0] === '@' ? Math.max(0, line.lastIndexOf('] ')) : 0
  const index = line.slice(start).search(TRAILING_COMMENT)
  return index < 0 ? line : line.slice(0, start + index).trimEnd()
}
