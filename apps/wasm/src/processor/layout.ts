/**
 * The real `WebAssembly.Memory`. The program sees none of it but the frames that its pages are in.
 *
 *   ┌────────────┬─────────────┬───────────────────┬────────────────────┬──────────────┐
 *   │ read table │ write table │ registers, bounce │ the machine's RAM  │ saved calls  │
 *   └────────────┴─────────────┴───────────────────┴────────────────────┴──────────────┘
 *   0            8 MiB         16 MiB              + 64 KiB             with threads alone
 *
 * The two tables are the TLB. Each has an int32 for each page: added to an address in that page, it gives the real
 * address, or an address in `ABSENT` if there is no translation. So one test of the sum finds both a miss and an
 * access that is not aligned. An address plus an offset can pass 4 GiB; the entries there are always absent.
 */

export const PAGE_SHIFT = 12
export const PAGE_SIZE = 1 << PAGE_SHIFT
export const ADDRESS_PAGES = 1 << (32 - PAGE_SHIFT)
export const ENTRY_SHIFT = 2

export const READ_TABLE = 0
export const WRITE_TABLE = (2 * ADDRESS_PAGES) << ENTRY_SHIFT
const REGISTERS = 2 * WRITE_TABLE
/** Holds the bytes of an access that no single frame can serve. */
export const BOUNCE = REGISTERS + 256
export const RAM = REGISTERS + 65536

/** The last page of real addresses, which is never a frame. */
export const ABSENT = -PAGE_SIZE

/** The int32s that the rewritten code and the host share, by their addresses. */
export const REGISTER = {
  /** What `memory.size` gives. */
  memorySize: REGISTERS,
  /** The program's own two globals, in a module from `mem cc`. */
  stackPointer: REGISTERS + 4,
  threadLocals: REGISTERS + 8,
  /** The stack pointer may be from `stackLimit` up to `stackSize` bytes above it. */
  stackLimit: REGISTERS + 12,
  stackSize: REGISTERS + 16,
  /** Not 0 while a thread's calls are unwinding, or are being entered again. */
  switching: REGISTERS + 20,
  /** The end of the calls that have been saved. */
  savedEnd: REGISTERS + 24,
  /** The iterations of loops that are left before the thread is preempted. */
  budget: REGISTERS + 28,
  /** Not 0 if the thread is preempted at each access too. */
  stepping: REGISTERS + 32,
  /** Not 0 once the program has exited or failed. No `catch_all` of its own may go on from there. */
  halted: REGISTERS + 36,
  /** With `check`: the offset in the module of the latest call that the user's code made of the library. */
  callSite: REGISTERS + 64,
} as const

/** Why the rewritten code calls `preempt`. */
export const PREEMPTION = { budget: 0, read: 1, write: 2 } as const

/** The addresses that a module from `mem cc` leaves unmapped, so that `NULL` plus an offset faults too. */
export const NULL_BYTES = 65536
