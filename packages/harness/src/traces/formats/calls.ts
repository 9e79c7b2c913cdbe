/** The calls of C and C++ to their allocator, by name and arguments, as valgrind and ltrace print them. */
import { parseLiteral, parseSize, type Word } from '../word.ts'

export type Call =
  | { type: 'malloc'; size: number; alignment: number }
  | { type: 'realloc'; address: Word; size: number }
  | { type: 'free'; address: Word }

/** A call's size is the product of its `size` parameters. `_` is one that does not matter here. */
type Parameter = 'address' | 'size' | 'alignment' | '_'

export interface Signature {
  type: Call['type']
  parameters: Parameter[]
  /** The alignment of a call that has none among its parameters. */
  alignment?: number
}

const PAGE = 4096

/**
 * `_Znw…` and `_Zna…` are C++'s `new` and `new[]`, and `_Zdl…` and `_Zda…` are `delete`. The calls on zones are macOS's.
 * A free may have more arguments, for the size and the alignment.
 */
const SIGNATURES: [name: RegExp, Signature][] = [
  [/^(?:_?_zn[wa]|operator\snew).*align_val_t/, { type: 'malloc', parameters: ['size', 'alignment'] }],
  [/^(?:malloc$|_?_zn[wa]|operator\snew|(?:__)?builtin_(?:vec_)?new)/, { type: 'malloc', parameters: ['size'] }],
  [/^calloc$/, { type: 'malloc', parameters: ['size', 'size'] }],
  [/^(?:memalign|aligned_alloc)$/, { type: 'malloc', parameters: ['alignment', 'size'] }],
  [/^(?:posix|zone)_memalign$/, { type: 'malloc', parameters: ['_', 'alignment', 'size'] }],
  [/^p?valloc$/, { type: 'malloc', parameters: ['size'], alignment: PAGE }],
  [/^reallocf?$/, { type: 'realloc', parameters: ['address', 'size'] }],
  [/^reallocarray$/, { type: 'realloc', parameters: ['address', 'size', 'size'] }],
  [/^(?:[cv]?free|free_(?:aligned_)?sized|malloc_type_free)$/, { type: 'free', parameters: ['address'] }],
  [/^(?:_?_zd[la]|operator\sdelete|(?:__)?builtin_(?:vec_)?delete)/, { type: 'free', parameters: ['address'] }],
  [/^malloc_type_malloc$/, { type: 'malloc', parameters: ['size'] }],
  [/^malloc_(?:type_)?zone_malloc$/, { type: 'malloc', parameters: ['_', 'size'] }],
  [/^zone_calloc$/, { type: 'malloc', parameters: ['_', 'size', 'size'] }],
  [/^zone_realloc$/, { type: 'realloc', parameters: ['_', 'address', 'size'] }],
  [/^malloc_(?:type_)?zone_free$/, { type: 'free', parameters: ['_', 'address'] }],
]

/** `name` is in small letters. */
export function signatureOf(name: string): Signature | undefined {
  return SIGNATURES.find(([names]) => names.test(name))?.[1]
}

/** Before 3.27, valgrind labels the arguments of aligned calls, and leaves out those that do not matter. */
const LABELLED = /^(?:(al|alignment)|size|sz)\s+(\S+)$/
const LARGEST = 2 ** 64

/** Reads a call's arguments, in small letters: `12`, `0x4d6eb10` or `al 64`. Those past its parameters are not read. */
export function parseCall({ type, parameters, alignment = 1 }: Signature, fields: string[]): Call | undefined {
  const labelled = fields.map((field) => LABELLED.exec(field)).filter((match) => match !== null)
  const given: [Parameter, string | undefined][] =
    type === 'malloc' && labelled.length === 2 && !labelled[0][1] !== !labelled[1][1]
      ? labelled.map(([, isAlignment, digits]) => [isAlignment ? 'alignment' : 'size', digits])
      : parameters.map((parameter, index) => [parameter, fields[index]])
  let address: Word | undefined
  let size = 1
  for (const [parameter, digits = ''] of given) {
    if (parameter === 'address') address = parseLiteral(digits)
    else if (parameter !== '_') {
      const value = parseSize(digits)
      if (value === undefined || value > LARGEST) return undefined
      if (parameter === 'size') size *= value
      else alignment = value
    }
  }
  if (type === 'malloc') return { type, size, alignment }
  return address && (type === 'free' ? { type, address } : { type, address, size })
}
