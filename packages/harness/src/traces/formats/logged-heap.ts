/**
 * The blocks of one process in a log of calls, by address.
 *
 * Some logs leave out the address that an aligned call gave. Such a block is allocated under a key of our own, and
 * takes the first unknown address to be freed or resized that suits its alignment.
 */
import type { AllocationBuilder } from '../allocations.ts'
import type { Context } from '../context.ts'
import { OVERSIZE } from '../trace.ts'
import { isNull, type Word } from '../word.ts'
import type { Call } from './calls.ts'
import { warnOfFailedCall } from './logs.ts'

/** A program's addresses have at most 48 bits, which leaves the rest of a key to tell processes apart. */
export const PROCESS_SHIFT = 16
/** The upper half of the keys of blocks with no address. It is among the kernel's addresses. */
const NO_ADDRESS = 0xffff

export class LoggedHeap {
  /** The lower halves of the keys of blocks with no address, by the base-2 logarithm of their alignment. */
  private readonly unplaced: number[][] = []
  private unplacedCount = 0
  private nextUnplaced = 0

  constructor(
    private readonly context: Context,
    private readonly calls: AllocationBuilder,
    private readonly process = 0,
  ) {}

  free(address: Word): void {
    if (isNull(address)) this.calls.freeNull()
    else this.calls.free(this.blockAt(address))
  }

  /** Takes a malloc or a realloc that has given `result`. */
  returned(call: Call, result: Word): void {
    const { calls } = this
    if (call.type === 'realloc' && call.size === 0) {
      if (!isNull(call.address)) this.free(call.address)
      if (!isNull(result)) calls.malloc(this.keyOf(result), 0)
    } else if (isNull(result)) warnOfFailedCall(this.context)
    else if (call.type === 'malloc') calls.malloc(this.keyOf(result), call.size, call.alignment)
    else if (call.type === 'realloc') calls.realloc(this.blockAt(call.address), call.size, this.keyOf(result))
  }

  /** Takes an aligned call whose result the log does not have. */
  returnedUnseen({ size, alignment }: { size: number; alignment: number }): void {
    const bits = Math.log2(alignment)
    if (!Number.isInteger(bits) || bits >= 32 || size >= OVERSIZE) {
      warnOfFailedCall(this.context)
      return
    }
    this.calls.malloc(this.keyOf({ high: NO_ADDRESS, low: this.nextUnplaced }), size, alignment)
    this.unplaced[bits] ??= []
    this.unplaced[bits].push(this.nextUnplaced++)
    this.unplacedCount++
  }

  private blockAt(address: Word): Word {
    const key = this.keyOf(address)
    if (this.unplacedCount === 0 || isNull(address) || this.calls.isLive(key)) return key
    const low = this.unplaced.findLast((blocks, bits) => blocks?.length && address.low % 2 ** bits === 0)?.pop()
    if (low === undefined) return key
    if (this.unplacedCount-- > 1) {
      this.context.warn(
        'unplaced',
        () => 'the log has no addresses for aligned blocks: this is taken for the latest that suits',
      )
    }
    this.calls.rename(this.keyOf({ high: NO_ADDRESS, low }), key)
    return key
  }

  private keyOf({ high, low }: Word): Word {
    return { high: (high ^ (this.process << PROCESS_SHIFT)) >>> 0, low }
  }
}
