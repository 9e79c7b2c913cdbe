/** Calls typed by hand: `p = malloc(30)`, `free(p)`, or with no punctuation, `malloc 30`. */
import { type Heap, NULL } from '@mem/allocator'
import { hex, messageOf } from '../../ui/format.ts'
import { wholeNumber } from '../../ui/numbers.ts'
import type { Holdings } from './holdings.ts'

const SIGNATURES = new Map([
  ['malloc', ['bytes']],
  ['calloc', ['count', 'bytes']],
  ['realloc', ['pointer', 'bytes']],
  ['alignedAlloc', ['alignment', 'bytes']],
  ['free', ['pointer']],
])

const CALL = /^(?:([a-z_]\w*)\s*=\s*)?(\w+)(?:\s*\((.*)\)|\s+(.*?))?\s*;?$/i

export interface Outcome {
  text: string
  failed: boolean
  /** The pointer that the call returned or freed. */
  pointer: number
}

export class Caller {
  private readonly names = new Map<string, number>([['NULL', NULL]])
  private unnamed = 0

  /** `holdings` are kept up to date. */
  constructor(
    private readonly heap: Heap,
    private readonly holdings: Holdings,
  ) {}

  run(line: string): Outcome {
    try {
      return { ...this.call(line), failed: false }
    } catch (error) {
      return { text: messageOf(error), failed: true, pointer: NULL }
    }
  }

  private call(line: string): Omit<Outcome, 'failed'> {
    const [, target, verb, inBrackets, bare] = CALL.exec(line.trim()) ?? []
    const signature = SIGNATURES.get(verb)
    if (signature === undefined) throw new Error(`write a call to one of ${[...SIGNATURES.keys()].join(', ')}`)
    const words = (inBrackets ?? bare ?? '').split(/[\s,]+/).filter((word) => word !== '')
    if (words.length !== signature.length) throw new Error(`write ${verb}(${signature.join(', ')})`)
    if (target === 'NULL') throw new Error('NULL cannot be assigned to')
    const [first, second] = words.map((word) => this.valueOf(word))
    const old = signature[0] === 'pointer' ? first : NULL
    const pointer = this.heap[verb as 'realloc'](first, second) ?? NULL
    const freed = verb === 'free' || (verb === 'realloc' && second === 0 && old !== NULL)
    if (pointer === NULL && !freed) {
      if (target !== undefined) this.names.set(target, NULL)
      return { text: 'NULL: no room', pointer }
    }
    const oldName = this.holdings.get(old)?.name
    this.holdings.set(old, undefined)
    if (freed) return { text: old === NULL ? 'nothing to free' : `freed ${hex(old)}`, pointer: old }
    const name = target ?? oldName ?? `p${++this.unnamed}`
    // A name that is used again leaves its old block live, but nameless.
    const shadowed = this.holdings.get(this.names.get(name) ?? NULL)
    if (shadowed?.name === name) shadowed.name = `old ${name}`
    this.names.set(name, pointer)
    this.holdings.set(pointer, { name, requested: verb === 'calloc' ? first * second : (second ?? first) })
    return { text: `${name} = ${hex(pointer)}`, pointer }
  }

  /** A name keeps its value after a free, as in C, so that a double free can be tried. */
  private valueOf(word: string): number {
    const value = wholeNumber(word) ?? this.names.get(word) ?? this.holdings.pointerNamed(word)
    if (value === undefined) throw new Error(`${word} is neither a whole number nor the name of a block`)
    return value
  }
}
