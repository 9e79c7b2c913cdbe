/** The state of one C thread while another runs: its registers, and what its calls have saved. */
import { REGISTER } from './layout.ts'
import type { Ram } from './ram.ts'
import type { Stack } from './stacks.ts'

/** A function that calls no other may use this much below the stack pointer. */
const RED_ZONE = 128
const NOTHING_SAVED = new Int32Array(0)

export class Continuation {
  stackPointer: number
  private saved = NOTHING_SAVED
  /** How much its suspended calls have saved, and so what the next switch to it costs. */
  savedWords = 0

  constructor(
    private readonly ram: Ram,
    readonly stack: Stack,
    /** The base of the thread's `_Thread_local` variables. */
    private readonly threadLocals: number,
  ) {
    this.stackPointer = stack.top
  }

  /** Whether the thread has left in the middle of a call. */
  get suspended(): boolean {
    return this.savedWords > 0
  }

  /** Makes it the running thread's. If it is suspended, calling the same export again goes back to where it was. */
  load(): void {
    const { ram, saved, savedWords } = this
    const { savedCalls, savedStart } = ram
    const limit = this.stack.bottom + RED_ZONE
    ram.set(REGISTER.stackPointer, this.stackPointer)
    ram.set(REGISTER.threadLocals, this.threadLocals)
    ram.set(REGISTER.stackLimit, limit)
    ram.set(REGISTER.stackSize, this.stack.top - limit)
    for (let word = 0; word < savedWords; word++) savedCalls[word] = saved[word]
    ram.set(REGISTER.savedEnd, savedStart + 4 * savedWords)
    ram.set(REGISTER.switching, savedWords)
  }

  /** Keeps the thread's state, once its export has returned: either it has finished, or it is `suspended`. */
  store(): void {
    const { ram } = this
    const { savedCalls, savedStart } = ram
    const savedWords = (ram.get(REGISTER.savedEnd) - savedStart) >> 2
    if (savedWords > this.saved.length) this.saved = new Int32Array(2 * savedWords)
    const { saved } = this
    for (let word = 0; word < savedWords; word++) saved[word] = savedCalls[word]
    this.savedWords = savedWords
    this.stackPointer = ram.get(REGISTER.stackPointer) >>> 0
    ram.set(REGISTER.switching, 0)
  }

  /** Forgets the suspended calls, so that another export can be called. What they have on the C stack stays. */
  abandon(): void {
    this.savedWords = 0
    this.stackPointer -= RED_ZONE
  }
}
