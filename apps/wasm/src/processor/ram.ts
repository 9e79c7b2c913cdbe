import { WASM_PAGE } from '../binary/module.ts'
import { refuseOptions } from '../errors.ts'
import { ABSENT, ADDRESS_PAGES, ENTRY_SHIFT, PAGE_SHIFT, RAM, READ_TABLE, WRITE_TABLE } from './layout.ts'

const READ_ENTRIES = READ_TABLE >> ENTRY_SHIFT
const WRITE_ENTRIES = WRITE_TABLE >> ENTRY_SHIFT
/** The tables are cleared in runs of this many entries, of which a program uses few. */
const RUN_SHIFT = 8

/** The real memory, laid out as layout.ts draws it. One process after another can use it. */
export class Ram {
  readonly memory: WebAssembly.Memory
  readonly bytes: Uint8Array
  /** Where a thread's calls save their locals as they unwind. It ends the memory, so to overflow it is a trap. */
  readonly savedCalls: Int32Array
  private readonly words: Int32Array
  private readonly usedRuns = new Uint8Array(ADDRESS_PAGES >> RUN_SHIFT)

  /** The tables reach `maxOffset` bytes past 4 GiB. */
  constructor(
    pages: number,
    readonly savedStart: number,
    maxOffset: number,
  ) {
    try {
      this.memory = new WebAssembly.Memory({ initial: pages, maximum: pages })
    } catch {
      refuseOptions(`the host cannot give a WebAssembly memory of ${pages * WASM_PAGE} bytes`)
    }
    this.bytes = new Uint8Array(this.memory.buffer)
    this.words = new Int32Array(this.memory.buffer, 0, RAM >> ENTRY_SHIFT)
    this.savedCalls = new Int32Array(this.memory.buffer, savedStart)
    const end = ADDRESS_PAGES + (maxOffset >>> PAGE_SHIFT) + 1
    markAbsent(this.words, 0, end)
  }

  /** One of `REGISTER`. */
  get(register: number): number {
    return this.words[register >> 2]
  }

  set(register: number, value: number): void {
    this.words[register >> 2] = value
  }

  /** The real address of `address`, or -1 if its page is not in the TLB for that access. */
  lookUp(address: number, write: boolean): number {
    const real = (address + this.words[(write ? WRITE_ENTRIES : READ_ENTRIES) + (address >>> PAGE_SHIFT)]) >>> 0
    return real < ABSENT >>> 0 ? real : -1
  }

  /** Puts the page of `address` in the TLB. What may be written may be read. */
  enter(address: number, real: number, write: boolean): void {
    const page = address >>> PAGE_SHIFT
    this.words[READ_ENTRIES + page] = real - address
    if (write) this.words[WRITE_ENTRIES + page] = real - address
    this.usedRuns[page >> RUN_SHIFT] = 1
  }

  invalidate(page: number): void {
    const absent = ABSENT - (page << PAGE_SHIFT)
    this.words[READ_ENTRIES + page] = absent
    this.words[WRITE_ENTRIES + page] = absent
  }

  invalidateAll(): void {
    const { usedRuns } = this
    for (let run = usedRuns.indexOf(1); run >= 0; run = usedRuns.indexOf(1, run)) {
      markAbsent(this.words, run << RUN_SHIFT, (run + 1) << RUN_SHIFT)
      usedRuns[run] = 0
    }
  }
}

function markAbsent(words: Int32Array, first: number, end: number): void {
  for (let page = first; page < end; page++) words[READ_ENTRIES + page] = ABSENT - (page << PAGE_SHIFT)
  words.copyWithin(WRITE_ENTRIES + first, READ_ENTRIES + first, READ_ENTRIES + end)
}
