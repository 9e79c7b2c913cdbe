/** The calls that `valgrind --trace-malloc=yes` prints, by name and arguments. */
import { parseLiteral, parseSize, type Word } from '../word.ts'

export type Call =
  | { type: 'malloc'; size: number; alignment?: number }
  | { type: 'realloc'; address: Word; size: number }
  | { type: 'free'; address: Word }
  /** One that changes nothing, though it may have a result. */
  | { type: 'query' }

/** `_Znw…` and `_Zna…` are C++'s `new` and `new[]`, in all their overloads; `_Zdl…` and `_Zda…` are `delete`. */
const NAMES = {
  malloc: /^(?:malloc|calloc|p?valloc|(?:posix_)?memalign|aligned_alloc|_zn[wa]\w+|(?:__)?builtin_(?:vec_)?new\w*)$/,
  realloc: /^realloc(?:array|f)?$/,
  free: /^(?:c?free|free_(?:aligned_)?sized|_zd[la]\w+|(?:__)?builtin_(?:vec_)?delete\w*)$/,
  query: /^(?:malloc_usable_size|mallinfo2?|mallopt|malloc_trim|malloc_stats)$/,
}

const TYPES = Object.keys(NAMES) as Call['type'][]

export function typeOfCall(name: string): Call['type'] | undefined {
  return TYPES.find((type) => NAMES[type].test(name))
}

/** Reads the text between a call's brackets: `12,20`, `0x4d6eb10,50` or `al 64, size 300`. */
export function parseCall(type: Call['type'], text: string): Call | undefined {
  if (type === 'query') return { type }
  const fields = text.split(',').map((field) => field.trim())
  if (type === 'malloc') {
    const request = parseRequest(fields)
    return request && { type, ...request }
  }
  const address = parseLiteral(fields[0])
  if (type === 'free') return address && { type, address }
  const request = parseRequest(fields.slice(1))
  return address && request && { type, address, size: request.size }
}

const FIELD = /^(?:(al|alignment)\s+|size\s+)?(\S+)$/

/** The size is the product of the fields that are no alignment, which serves `calloc` too. */
function parseRequest(fields: string[]): { size: number; alignment?: number } | undefined {
  let size: number | undefined
  let alignment: number | undefined
  for (const field of fields) {
    const [, isAlignment, digits = ''] = FIELD.exec(field) ?? []
    const value = parseSize(digits)
    if (value === undefined || value > 2 ** 64) return undefined
    if (isAlignment) alignment = value
    else size = (size ?? 1) * value
  }
  return size === undefined || fields.length > 2 ? undefined : { size, alignment }
}
