import leven from 'leven'
import { UsageError } from '../errors.ts'

const MAX_TYPOS = 2

/** The key of `table` that `name` spells, in any letter case and with or without hyphens. */
export function keyIn<Table extends object>(
  table: Table,
  name: string,
  noun: string,
  others = '',
): keyof Table & string {
  const keys = Object.keys(table) as (keyof Table & string)[]
  const plain = (text: string): string => text.toLowerCase().replace(/[-_]/g, '')
  const typos = (key: string): number => leven(plain(key), plain(name))
  const [nearest] = keys.toSorted((a, b) => typos(a) - typos(b))
  if (typos(nearest) === 0) return nearest
  const suggestion = typos(nearest) <= MAX_TYPOS ? ` Did you mean ${nearest}?` : ''
  throw new UsageError(`there is no ${noun} named "${name}".${suggestion} Choose from ${keys.join(', ')}${others}.`)
}
