/** The host's side of the C runtime that `mem cc` links: the imports of the module `mem`. */
import { recordedHeap } from '../record/heap.ts'
import type { TraceWriter } from '../record/trace-writer.ts'
import { CheckedHeap } from './check/checked-heap.ts'
import type { Core } from './core.ts'
import { machineHeap, type ProgramHeap } from './heap.ts'
import { heapImports } from './imports.ts'

export const LIBC = 'mem'

export interface Libc {
  readonly imports: Record<string, unknown>
  /** The host takes any block that the program is to touch from here, from the pool `library`. */
  readonly heap: ProgramHeap
  /** Call it once the program has exited. With `check`, it throws a `ProgramError` if there are leaks. */
  finish(): void
}

export function createLibc(core: Core, check: boolean, trace: TraceWriter | undefined): Libc {
  let heap = machineHeap(core.space)
  const checked = check ? new CheckedHeap(heap, core) : undefined
  heap = checked ?? heap
  if (trace) heap = recordedHeap(heap, trace, core.space.machine.geometry.privateHeaps)
  return { imports: heapImports(heap, core), heap, finish: () => checked?.checkLeaks() }
}
