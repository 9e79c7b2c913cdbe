/** The module's own memory, which is mapped from address 0: its size, its growth and its data segments. */
import { SegmentationFault } from '@mem/machine'
import { type Module, type Span, WASM_PAGE } from '../binary/module.ts'
import { INDIVISIBLE, OP, WRITE } from '../binary/opcodes.ts'
import { Reader } from '../binary/reader.ts'
import { unsupported } from '../errors.ts'
import type { AddressSpace } from './address-space.ts'
import { NULL_BYTES, REGISTER } from './layout.ts'
import type { Ram } from './ram.ts'

const DROPPED = new Uint8Array(0)

export class LinearMemory {
  private pages = 0
  private readonly segments: Uint8Array[]

  constructor(
    private readonly module: Module,
    private readonly ram: Ram,
    private readonly space: AddressSpace,
    /** A program from `mem cc` has no memory at `NULL`, and its heap and stacks lie beyond its own. */
    private readonly fromCc: boolean,
  ) {
    this.segments = module.data.map(({ bytes }) => bytes)
    if (this.grow(module.memory?.initial ?? 0) < 0) unsupported('more static data than this preset has addresses for')
  }

  /** As `memory.grow`. The new pages take no room until they are written. */
  grow(pages: number): number {
    const before = this.pages
    const start = Math.max(before * WASM_PAGE, this.fromCc ? NULL_BYTES : 0)
    const end = (before + pages) * WASM_PAGE
    if (before + pages > (this.module.memory?.maximum ?? 0) || !this.space.map(start, end - start)) return -1
    this.pages += pages
    // wasi-libc asserts that what malloc gave it lies within `memory.size`.
    this.ram.set(REGISTER.memorySize, this.fromCc ? 2 ** 32 / WASM_PAGE : this.pages)
    return before
  }

  /** Refuses what WebAssembly does, before any byte has moved. */
  checkAccess(address: number, length: number, mode: number): void {
    const end = this.fromCc ? 2 ** 32 : this.pages * WASM_PAGE
    if (address + length > end) throw new SegmentationFault(Math.max(address, end), undefined, undefined)
    // Some presets' blocks are not aligned, and atomic variables in them must work all the same.
    if (mode & INDIVISIBLE && !this.fromCc && address % length !== 0) {
      throw new WebAssembly.RuntimeError('an atomic access is not aligned')
    }
  }

  /** Stores the active segments. `globals` has the values of the imported globals. */
  load(globals: unknown[]): void {
    for (const [segment, { address, bytes }] of this.module.data.entries()) {
      if (address === undefined) continue
      this.init(this.evaluate(address, globals) >>> 0, 0, bytes.length, segment)
      this.drop(segment)
    }
  }

  init(target: number, source: number, length: number, segment: number): void {
    const bytes = this.segments[segment]
    if (source + length > bytes.length) throw new WebAssembly.RuntimeError('memory.init reads past its data segment')
    this.checkAccess(target, length, WRITE)
    if (length > 0) this.space.memory.write(target, bytes.subarray(source, source + length))
  }

  drop(segment: number): void {
    this.segments[segment] = DROPPED
  }

  /** The address that the linker has exported under `name`, or `NULL`. */
  symbol(name: string): number {
    const { value } = this.module.globals[this.module.exported(name, 'global') ?? -1] ?? {}
    return value ? this.evaluate(value, []) >>> 0 : 0
  }

  /** The first contents of the data segment at `address`. */
  segmentAt(address: number): Uint8Array {
    const segment = this.module.data.find((data) => data.address && this.evaluate(data.address, []) >>> 0 === address)
    return segment?.bytes ?? DROPPED
  }

  private evaluate({ start, end }: Span, globals: unknown[]): number {
    const reader = new Reader(this.module.bytes, start, end)
    const stack: number[] = []
    for (let op = reader.byte(); op !== OP.end; op = reader.byte()) {
      if (op === OP.i32Const) stack.push(reader.signed())
      else if (op === OP.globalGet) {
        const index = reader.unsigned()
        const { value } = this.module.globals[index]
        stack.push(value ? this.evaluate(value, globals) : Number(globals[index]))
      } else {
        const [left, right] = stack.splice(-2)
        stack.push(op === OP.i32Mul ? Math.imul(left, right) : (op === OP.i32Add ? left + right : left - right) | 0)
      }
    }
    return stack[0]
  }
}
