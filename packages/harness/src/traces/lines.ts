/** What any format but a log may have beside its entries: titles and comments. */
import { rw } from './formats/addresses.ts'
import { numbers } from './formats/reference-string.ts'

const MAX_TITLES = 3
const WORD = /\p{L}{2}/u
/** A number, a one-letter op or a mode before a number, an address before a mode, or one of mtrace's marks. */
const STARTS_LIKE_DATA =
  /^(?:[-+]?\d|\S[\s,;]+[-+]?\d|[\da-f]+\s+\S$|[\da-f]+:\s|[arf]\s+\S+\s+\d+$|[frw]\s+\S+$|[-+<>!=@]\s)/i

/** How many of a file's first lines are words for people, and not entries, however malformed. */
export function countTitles(lines: string[]): number {
  const isTitle = (line: string): boolean =>
    WORD.test(line) && !STARTS_LIKE_DATA.test(line) && ![numbers, rw].some(({ sign }) => sign.test(line))
  const count = lines.slice(0, MAX_TITLES + 1).findIndex((line) => !isTitle(line))
  return Math.max(0, count)
}

const COMMENT = /^(?:[#;]|\/\/)/
const TRAILING_COMMENT = /\s(?:[#;]|\/\/)|(?<=\d)#/
/** In `7 ; 0 ; 1`, the semicolons start no comment. */
const SEMICOLON_LIST = /^\w+\s*;\s*\w+\s*;\s*\w+\s*(?:;|$)/

export function isComment(line: string): boolean {
  return COMMENT.test(line)
}

export function withoutComment(line: string): string {
  // An mtrace caller is a path, which may hold anything; its call is at the very end.
  const start = line[0] === '@' ? Math.max(0, line.lastIndexOf('] ')) : 0
  const index = line.slice(start).search(TRAILING_COMMENT)
  if (index < 0) return line
  return SEMICOLON_LIST.test(line) ? line.replace(/#.*|\/\/.*/, '').trimEnd() : line.slice(0, start + index).trimEnd()
}
