import { describe, MachineError, refuseArgument } from './errors.ts'

export const STACK_BYTES = 16 * 1024
export const STACK_ALIGN = 8

/** The bytes that serve a thread's `alloca`. They are used from the top down. */
export class Stack {
  constructor(
    readonly base: number,
    /** Where the stack pointer is kept: in the thread's control block, if it has one. */
    private readonly register = new DataView<ArrayBufferLike>(new ArrayBuffer(Uint32Array.BYTES_PER_ELEMENT)),
  ) {
    this.register.setUint32(0, base + STACK_BYTES, true)
  }

  get pointer(): number {
    return this.register.getUint32(0, true)
  }

  holds(address: number): boolean {
    return address >= this.base && address < this.base + STACK_BYTES
  }

  push(bytes: number): number {
    const left = this.pointer - this.base
    const size = Math.ceil((bytes || 1) / STACK_ALIGN) * STACK_ALIGN
    if (size > left) {
      const problem = `${bytes} bytes overflow the stack, which has ${left} of its ${STACK_BYTES} left`
      throw new MachineError('STACK_OVERFLOW', `alloca: ${problem}`)
    }
    this.register.setUint32(0, this.pointer - size, true)
    return this.pointer
  }

  /** How many bytes are in use. */
  get depth(): number {
    return this.base + STACK_BYTES - this.pointer
  }

  popTo(depth: number): void {
    this.register.setUint32(0, this.base + STACK_BYTES - depth, true)
  }
}

/** Throws unless `mark` is a depth that a stack now `depth` deep has been at. */
export function checkMark(mark: number, depth: number): void {
  if (Number.isInteger(mark) && mark >= 0 && mark <= depth && mark % STACK_ALIGN === 0) return
  refuseArgument(`stackRestore: ${describe(mark)} is no mark that stackSave gave, or is stale`)
}
