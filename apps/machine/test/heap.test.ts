import { HeapError } from '@mem/allocator'
import { spawn } from '@mem/threads'
import { describe, expect, test } from 'vitest'
import { LIBREQ, NULL, THREADREQ } from '../src/index.ts'
import { failureOf, filled, holdsOnly, MB, open, PAGE, PRIVATE, thrown } from './support.ts'

describe.each(PRIVATE)('the heap of %s', (preset) => {
  /** A test whose body is the main thread of a new machine. */
  const inMain = (name, body) =>
    test(name, () => {
      const machine = open({ preset })
      machine.run(() => body(machine))
      machine.check()
      expect(machine.stats().heldPages).toBe(0)
    })

  inMain('gives unique pointers for 0 bytes, and takes NULL', function* ({ malloc, realloc, free, stats }) {
    const pointers = [malloc(0), malloc(0), realloc(NULL, 5)]
    expect(new Set([NULL, ...pointers]).size).toBe(4)
    free(NULL)
    free(pointers[0])
    expect(realloc(pointers[1], 0)).toBe(NULL)
    expect(stats().liveBlocks).toBe(1)
  })

  inMain('zeroes what calloc gives', function* (machine) {
    machine.malloc(1)
    machine.free(filled(machine, 3000, 0xee))
    expect(holdsOnly(machine, machine.calloc(30, 100), 3000, 0)).toBe(true)
  })

  inMain('keeps the bytes of a block that grows and shrinks', function* (machine) {
    let pointer = filled(machine, 100, 7)
    for (const bytes of [200, 5000, 300_000, 3 * MB, 70_000, 100]) {
      machine.malloc(10)
      pointer = machine.realloc(pointer, bytes)
      expect(machine.usableSize(pointer)).toBeGreaterThanOrEqual(bytes)
      expect(holdsOnly(machine, pointer, 100, 7)).toBe(true)
      machine.memory.fill(pointer, 7, bytes)
    }
    expect(machine.realloc(pointer, 100 * MB)).toBe(NULL)
    expect(holdsOnly(machine, pointer, 100, 7)).toBe(true)
    machine.check()
  })

  inMain('aligns a block as asked', function* (machine) {
    for (const alignment of [1, 16, 256, PAGE, 65536, MB]) {
      const pointer = machine.alignedAlloc(alignment, 100)
      expect([pointer % alignment, pointer > 0]).toEqual([0, true])
      machine.memory.fill(pointer, 1, 100)
    }
    machine.check()
  })

  inMain('gives NULL for sizes that would wrap', function* ({ malloc, calloc, alignedAlloc, shalloc }) {
    const pointers = [
      malloc(40e9),
      malloc(2 ** 32 + 8),
      calloc(2 ** 20, 2 ** 12),
      alignedAlloc(2 ** 40, 8),
      shalloc(2 ** 32),
    ]
    expect(pointers).toEqual(Array(5).fill(NULL))
  })

  inMain('refuses arguments that are no sizes, alignments or pointers', function* (machine) {
    const pointer = machine.malloc(8)
    for (const bad of [-1, 1.5, 1e6 + 0.5, Number.NaN, '8', 8n, undefined, null]) {
      for (const call of [machine.malloc, machine.shalloc, machine.alloca]) {
        expect(thrown(() => call(bad)).code).toBe('INVALID_SIZE')
      }
      expect(thrown(() => machine.calloc(bad, 1)).code).toBe('INVALID_SIZE')
      expect(thrown(() => machine.realloc(pointer, bad)).code).toBe('INVALID_SIZE')
      expect(thrown(() => machine.alignedAlloc(bad, 8)).code).toBe('INVALID_ALIGNMENT')
      expect(thrown(() => machine.free(bad)).code).toBe('INVALID_POINTER')
    }
    expect(machine.stats().liveBlocks).toBe(1)
  })

  inMain('refuses to free what does not start a live block', function* (machine) {
    const live = filled(machine, 9000, 3)
    const freed = machine.malloc(100)
    machine.free(freed)
    for (const pointer of [freed, live + 8, live + PAGE, 1, 6 * MB, 2 ** 32 - 1, machine.alloca(16384)]) {
      for (const call of [machine.free, machine.usableSize, (at) => machine.realloc(at, 5)]) {
        expect(thrown(() => call(pointer))).toBeInstanceOf(HeapError)
      }
    }
    expect(holdsOnly(machine, live, 9000, 3)).toBe(true)
    machine.check()
  })

  inMain("refuses another thread's block, and names the owner", function* (machine) {
    const pointer = filled(machine, 100, 9)
    const error = yield* failureOf(
      spawn(function* () {
        machine.free(pointer)
      }),
    )
    expect(error).toMatchObject({ code: 'INVALID_POINTER', message: expect.stringContaining('belongs to main') })
    expect(holdsOnly(machine, pointer, 100, 9)).toBe(true)
  })

  inMain('keeps a shared block after its thread, for any thread to resize and free', function* (machine) {
    const pointer = yield* spawn(function* () {
      const shared = machine.shalloc(4)
      machine.memory.setUint32(shared, 42)
      return shared
    }).join()
    const grown = machine.realloc(pointer, 5000)
    expect(machine.memory.getUint32(grown)).toBe(42)
    expect(machine.stats().sharedBytes).toBeGreaterThanOrEqual(5000)
    machine.free(grown)
    expect(machine.stats()).toMatchObject({ sharedBytes: 0, liveBlocks: 0 })
  })

  inMain('serves alloca from a stack of 16 KiB', function* ({ alloca, stackSave, stackRestore, memory }) {
    const outer = alloca(4096)
    memory.fill(outer, 5, 4096)
    const mark = stackSave()
    const inner = alloca(12288)
    memory.fill(inner, 6, 12288)
    expect(inner).toBe(outer - 12288)
    expect(thrown(() => alloca(1)).code).toBe('STACK_OVERFLOW')
    const deep = stackSave()
    stackRestore(mark)
    expect(thrown(() => stackRestore(deep)).code).toBe('INVALID_ARGUMENT')
    expect([alloca(8), memory.getUint8(outer)]).toEqual([outer - 8, 5])
  })

  inMain('puts file and line in the errors of the C-style calls', function* (machine) {
    const { myallocate, mydeallocate, umalloc, ufree } = machine
    const user = umalloc(10, 'main.c', 1)
    const library = myallocate(10, 'lib.c', 2, LIBREQ)
    machine.memory.fill(library, 1, 10)
    expect(thrown(() => mydeallocate(user, 'main.c', 3, LIBREQ)).message).toMatch(/^main\.c:3: /)
    ufree(user, 'main.c', 4)
    const twice = thrown(() => mydeallocate(user, '$&.c', 5, THREADREQ))
    expect(twice).toBeInstanceOf(HeapError)
    expect(twice.stack).toContain('$&.c:5: free')
    expect(thrown(() => umalloc(-1, 'main.c', 6)).message).toMatch(/^main\.c:6: malloc/)
    expect(thrown(() => myallocate(1, 'main.c', 7, 2)).message).toMatch(/^main\.c:7: .*THREADREQ or LIBREQ/)
    mydeallocate(library, 'lib.c', 8, LIBREQ)
    expect(thrown(() => mydeallocate(library, 'lib.c', 9, LIBREQ)).message).toMatch(/^lib\.c:9: /)
  })
})
