/** Where a program's `_Thread_local` variables are. Its code finds each at an offset from a register. */
import { decodeBody } from '../binary/code.ts'
import type { Module } from '../binary/module.ts'
import { OP } from '../binary/opcodes.ts'
import type { LinearMemory } from '../processor/linear-memory.ts'

/** The function of runtime/start.c that gives the address of the last one. */
const LAST_THREAD_LOCAL = '__mem_thread_local'

export interface ThreadLocals {
  /** Of main's. */
  readonly address: number
  /** What they hold at a thread's start. */
  readonly image: Uint8Array
  /** How far below a thread's variables its register must point. An older linker gives main's addresses for offsets. */
  readonly bias: number
}

export function threadLocalsOf(module: Module, memory: LinearMemory): ThreadLocals {
  const address = memory.symbol('__tls_base')
  const image = memory.segmentAt(address)
  const probe = module.exported(LAST_THREAD_LOCAL, 'function')
  const offset = probe && decodeBody(module, probe).code.find(({ op }) => op === OP.i32Const)?.value
  return { address, image, bias: offset && offset >= image.length ? address : 0 }
}
