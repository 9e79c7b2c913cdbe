/**
 * The steps of the store kit. An `inset` puts the bytes of a call that far inside a larger buffer, as a frame lies
 * inside the pager's memory.
 */
import type { SwapStore } from '@mem/pager'
import { firstDifference, pattern, spellPattern } from './bytes.ts'
import { closeQuietly } from './shapes.ts'
import { show, type Trial } from './trial.ts'

export const RULES = {
  sized: 'Its size is a whole number of bytes, and not 0.',
  counted: 'read and write return how many bytes they moved: at least one, and no more than were asked.',
  kept: 'A read gives the bytes that were last written there.',
  confined: 'write leaves its argument as it was, and read changes nothing outside its own.',
  closed: 'Closing twice does nothing.',
}

export type StoreStep = 'write' | 'read' | 'close'

interface Write {
  position: number
  bytes: Uint8Array
}

export class StoreSession {
  /** The model: every write, in order. */
  private readonly writes: Write[] = []
  private names = 0

  constructor(
    private readonly trial: Trial,
    private readonly store: SwapStore,
  ) {
    if (Number.isSafeInteger(store.size) && store.size > 0) return
    this.dispose()
    trial.fail(RULES.sized, `Its size is ${show(store.size)}.`, 'Number.isInteger(store.size) && store.size > 0')
  }

  write(wanted: number, wantedLength: number, first: number, inset: number): void {
    const [position, length] = this.clip(wanted, wantedLength)
    if (length === 0) return
    const buffer = pattern(inset + length, first)
    const original = buffer.slice()
    const name = this.declare(spellPattern(this.trial, buffer.length, first))
    this.transfer('write', position, name, buffer, inset, length)
    this.compare(RULES.confined, name, buffer, original, (at) => `Byte ${at} of ${name}`)
    this.writes.push({ position, bytes: original.subarray(inset) })
    this.trial.note(`${name}.fill(0) // the pager uses its frames again`)
    buffer.fill(0)
  }

  /** Reads only as far as every byte has been written. */
  read(wanted: number, wantedLength: number, inset: number): void {
    const [position, longest] = this.clip(wanted, wantedLength)
    const bytes = this.writtenAt(position, longest)
    if (bytes.length === 0) return
    const buffer = new Uint8Array(bytes.length + 2 * inset)
    const name = this.declare(`new Uint8Array(${buffer.length})`)
    this.transfer('read', position, name, buffer, inset, bytes.length)
    const expected = buffer
      .slice()
      .fill(0, 0, inset)
      .fill(0, inset + bytes.length)
    this.compare(RULES.confined, name, buffer, expected, (at) => `Byte ${at} of ${name}`)
    expected.set(bytes, inset)
    this.compare(RULES.kept, name, buffer, expected, (at) => `The byte at position ${position + at - inset}`)
  }

  /** It is the last step of a plan. */
  close(): void {
    this.trial.call('store.close()', () => void this.store.close())
    this.trial.inspect('store.close()', () => this.store.close(), RULES.closed)
  }

  dispose(): void {
    closeQuietly(this.store)
  }

  /** Moves a range so that it ends within the store. */
  private clip(position: number, length: number): [position: number, length: number] {
    const clipped = Math.min(length, this.store.size)
    return [Math.min(position, this.store.size - clipped), clipped]
  }

  private writtenAt(position: number, length: number): Uint8Array {
    const found = new Uint8Array(length)
    for (const { position: from, bytes } of this.writes) {
      if (from >= position + length || from + bytes.length <= position) continue
      found.set(bytes.subarray(Math.max(0, position - from), position + length - from), Math.max(0, from - position))
    }
    // No pattern holds a 0.
    return found.includes(0) ? found.subarray(0, found.indexOf(0)) : found
  }

  /** Goes on after a short count, as the pager does. */
  private transfer(
    call: 'read' | 'write',
    position: number,
    name: string,
    buffer: Uint8Array,
    inset: number,
    length: number,
  ): void {
    for (let done = 0; done < length; ) {
      const view = buffer.subarray(inset + done, inset + length)
      const argument = view.length === buffer.length ? name : `${name}.subarray(${inset + done}, ${inset + length})`
      const count = `count${++this.names}`
      const code = `const ${count} = store.${call}(${position + done}, ${argument})`
      const moved = this.trial.call(code, () => this.store[call](position + done, view))
      if (!Number.isInteger(moved) || moved < 1 || moved > view.length) {
        const detail = `Asked to ${call} ${view.length} bytes, it returned ${show(moved)}.`
        this.trial.fail(
          RULES.counted,
          detail,
          `Number.isInteger(${count}) && ${count} > 0 && ${count} <= ${view.length}`,
        )
      }
      done += moved
    }
  }

  private compare(
    rule: string,
    name: string,
    found: Uint8Array,
    expected: Uint8Array,
    place: (at: number) => string,
  ): void {
    const at = firstDifference(found, expected)
    if (at < 0) return
    this.trial.fail(rule, `${place(at)} is ${found[at]}, not ${expected[at]}.`, `${name}[${at}] === ${expected[at]}`)
  }

  private declare(value: string): string {
    const name = `bytes${++this.names}`
    this.trial.note(`const ${name} = ${value}`)
    return name
  }
}
