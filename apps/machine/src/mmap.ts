/** Mappings at fixed addresses. This checks the arguments, and the preset does the rest. */
import { describe, MachineError, refuseArgument } from './errors.ts'
import { ADDRESS_LIMIT, PAGE_SIZE, pageOf, type Run } from './pages.ts'
import type { System } from './presets/preset.ts'
import type { Status } from './status.ts'

/** On `posix`; the other presets throw. Both take whole pages, and cost the same however many of them are unused. */
export interface MappingCalls {
  /**
   * Maps pages of zeros at `address`, for all threads. False, with nothing mapped, if the heap or a mapping has any of
   * them. It reserves no room, so a write that finds none throws a `SwapError`.
   */
  mmap(address: number, bytes: number): boolean
  /** Gives back those of the pages that `mmap` has mapped, and leaves the others as they are. */
  munmap(address: number, bytes: number): void
}

export function mappingCalls(system: System, status: Status): MappingCalls {
  function wholePages(call: string, address: number, bytes: number): Run {
    status.checkOpen()
    if (!system.mmap) throw new MachineError('UNSUPPORTED', `${call}: this preset has no mappings. Use posix`)
    if (isWhole(address) && isWhole(bytes) && address + bytes <= ADDRESS_LIMIT) {
      return [pageOf(address), pageOf(address + bytes)]
    }
    const range = `${describe(bytes)} bytes at ${describe(address)}`
    return refuseArgument(`${call}: ${range} are not whole pages of ${PAGE_SIZE} bytes within 4 GiB`)
  }

  return {
    mmap(address, bytes) {
      const [first, end] = wholePages('mmap', address, bytes)
      return system.mmap?.(first, end) === true
    },
    munmap(address, bytes) {
      const [first, end] = wholePages('munmap', address, bytes)
      system.munmap?.(first, end)
    },
  }
}

function isWhole(bytes: number): boolean {
  return typeof bytes === 'number' && bytes >= 0 && bytes % PAGE_SIZE === 0
}
