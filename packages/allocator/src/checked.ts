import { type CheckedHeap, GuardedHeap } from './checked/heap.ts'
import { Reports } from './checked/reports.ts'
import { completeHeap } from './complete-heap.ts'
import { show } from './errors.ts'
import { ADDRESS_LIMIT } from './heap.ts'
import { checkOption, checkOptionNames, checkRange } from './options.ts'
import type { Scheme } from './scheme.ts'

export interface CheckedOptions {
  /** How many freed bytes are held back, 1 MiB by default. The latest block is held whatever its size. */
  quarantine?: number
  /** Stack frames to pass over in search of a call's site: those of your own wrappers around the heap. */
  skip?: RegExp
}

const DEFAULT_QUARANTINE = 1 << 20

/**
 * `scheme`, made to catch overruns, writes after free and leaks, and to say where each block came from.
 *
 * @example
 * const heap = createHeap({ size: 1 << 20, scheme: checked(fast) })
 * heap.malloc(100)
 * heap.leaks() // [{ site: '/app/main.js:2', blocks: 1, bytes: 100, pointers: [...] }]
 */
export function checked(scheme: Scheme, options: CheckedOptions = {}): Scheme<CheckedHeap> {
  checkOption('checked', typeof scheme?.create === 'function', `give a scheme, such as fast, not ${show(scheme)}`)
  checkOptionNames('checked', options, ['quarantine', 'skip'])
  const { quarantine = DEFAULT_QUARANTINE, skip } = options
  checkRange('checked', 'quarantine', quarantine, 0, ADDRESS_LIMIT)
  checkOption('checked', skip === undefined || skip instanceof RegExp, `skip must be a RegExp, not ${show(skip)}`)
  return {
    name: `checked(${scheme.name})`,
    align: scheme.align,
    create: (region, align) => new GuardedHeap(completeHeap(scheme, region, align), quarantine, new Reports(skip)),
    describeHeader: scheme.describeHeader?.bind(scheme),
  }
}
