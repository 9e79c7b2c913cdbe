/** Seeded calls on several spaces of one pager, each space beside a flat buffer that says what it should hold. */
import assert from 'node:assert/strict'
import { SwapError } from '../src/index.ts'
import { bytesAt, PAGE, randomBelow, range } from './support.ts'

/**
 * Every page is committed before it is written, so the only `SwapError` is one of the store. `recover` is then
 * called to mend it, and the call is made again.
 */
export function runWorkload(pager, { seed, steps, pages, placement = 'any', recover = undefined }) {
  const random = randomBelow(seed)
  const size = pages * PAGE
  const { frames, slots } = pager.stats()
  const tenants = range(0, 3).map(create)

  /** `translated` is a client's own TLB. A hook may not throw, so what it finds wrong is kept in `wrong`. */
  function create(owner) {
    const [translated, wrong] = [new Map(), []]
    const onInvalidate = (page) => translated.delete(page) || wrong.push(page)
    const space = pager.createSpace(size, { owner, onInvalidate })
    return { space, model: Buffer.alloc(size), held: new Set(), translated, wrong }
  }

  /** Reads through every translation that has not ended, and writes through those that allow it. */
  function useTranslations({ model, translated, wrong }) {
    assert.deepEqual(wrong, [], 'a page that was not translated was invalidated')
    for (const [page, { at, writes }] of translated) {
      const offset = random(PAGE)
      assert.equal(pager.memory[at + offset], model[page * PAGE + offset], `page ${page} has a stale translation`)
      if (writes) pager.memory[at + offset] = model[page * PAGE + offset] = random(256)
    }
  }

  function retried(call, afterFailure = () => {}) {
    try {
      return call()
    } catch (error) {
      if (!(error instanceof SwapError && recover)) throw error
      recover(error)
      pager.check()
      afterFailure()
      return call()
    }
  }

  /** The rule of capacity, worked out from scratch. */
  function fits(sets) {
    const total = sets.reduce((sum, set) => sum + set.size, 0)
    if (placement !== 'own') return total <= frames + slots
    return total - new Set(sets.flatMap((set) => [...set])).size <= slots
  }

  function commit(tenant, address, length) {
    const first = Math.floor(address / PAGE)
    const wanted = new Set([...tenant.held, ...range(first, Math.ceil((address + length) / PAGE) - first)])
    const granted = fits(tenants.map((other) => (other === tenant ? wanted : other.held)))
    assert.equal(tenant.space.commit(address, length), granted)
    if (granted) tenant.held = wanted
    return granted
  }

  function verify({ space, model }, address = 0, length = size) {
    const bytes = retried(() => bytesAt(space, address, length))
    assert.ok(bytes.equals(model.subarray(address, address + length)), `wrong bytes at ${address}`)
  }

  const calls = {
    read: verify,
    peek({ space, model }, address, length) {
      const bytes = Buffer.alloc(length, 1)
      retried(() => space.peek(address, bytes))
      assert.ok(bytes.equals(model.subarray(address, address + length)))
    },
    write(tenant, address, length) {
      if (!commit(tenant, address, length)) return
      const bytes = Buffer.alloc(length, Buffer.from(range(0, 7).map(() => random(256))))
      retried(() => tenant.space.write(address, bytes))
      tenant.model.set(bytes, address)
    },
    fill(tenant, address, length) {
      if (!commit(tenant, address, length)) return
      const value = random(3) && random(256)
      retried(() => tenant.space.fill(address, value, length))
      tenant.model.fill(value, address, address + length)
    },
    copy(tenant, address, length) {
      if (!commit(tenant, address, length)) return
      const source = random(size - length + 1)
      const restore = () => tenant.space.write(address, tenant.model.subarray(address, address + length))
      retried(() => tenant.space.copy(address, source, length), restore)
      tenant.model.copyWithin(address, source, source + length)
    },
    value(tenant) {
      const address = Math.min(size - 8, (1 + random(pages)) * PAGE - random(10))
      if (!commit(tenant, address, 8)) return
      const value = random(2 ** 30) / 7
      const untouched = () => frames === 1 || verify(tenant, address, 8)
      retried(() => tenant.space.setFloat64(address, value, true), untouched)
      tenant.model.writeDoubleLE(value, address)
      assert.equal(
        retried(() => tenant.space.getFloat64(address, true)),
        value,
      )
    },
    pin(tenant, address) {
      if (!commit(tenant, address, 1)) return
      const pinned = retried(() => tenant.space.pin(address))
      if (frames > 1) verify(tenant)
      pinned.bytes[address % PAGE] = tenant.model[address] = random(256)
      pinned.unpin()
    },
    translate(tenant, address) {
      const writes = random(2) === 0
      if (writes && !commit(tenant, address, 1)) return
      const at = retried(() => tenant.space.translate(address, writes ? 'read-write' : 'read-only'))
      if (at < 0) assert.ok(!writes && tenant.model[address] === 0)
      else tenant.translated.set(Math.floor(address / PAGE), { at: at - (address % PAGE), writes })
    },
    discard({ space, model, held }, address) {
      const first = Math.floor(address / PAGE)
      const count = Math.min(pages - first, 1 + random(3))
      space.discard(first * PAGE, count * PAGE)
      model.fill(0, first * PAGE, (first + count) * PAGE)
      for (const page of range(first, count)) held.delete(page)
    },
    group: ({ space }, address, length) => space.group(address, length),
    activate: ({ space }) => retried(() => pager.activate(space)),
    renew(tenant) {
      if (random(4) > 0) return
      tenant.space.dispose()
      assert.equal(tenant.translated.size, 0)
      tenants[tenants.indexOf(tenant)] = create(random(9))
    },
  }

  const choices = [...Object.values(calls), calls.write, calls.write, calls.read, calls.translate]
  for (let step = 0; step < steps; step++) {
    const address = random(size)
    const length = 1 + random(Math.min(size - address, random(4) ? 2 * PAGE : size))
    choices[random(choices.length)](tenants[random(3)], address, length)
    tenants.forEach(useTranslations)
    pager.check()
  }
  for (const tenant of tenants) verify(tenant)
  for (const { space } of tenants) space.dispose()
  const { residentPages, usedSlots, heldPages } = pager.stats()
  assert.deepEqual([residentPages, usedSlots, heldPages], [0, 0, 0])
}

/** Each kind of pager, by name. */
export const DESIGNS = Object.entries({
  any: {},
  'any, in clusters': { readAhead: 4, writeCluster: 4 },
  'any, with extents': { swapLayout: 'extents', readAhead: 3, writeCluster: 3 },
  own: { placement: 'own', readAhead: 4, writeCluster: 4 },
  'own, by block': { placement: 'own', evictBy: 'block', swapLayout: 'extents' },
  'own, by block, with slots': { placement: 'own', evictBy: 'block', writeCluster: 4 },
  front: { placement: 'front', readAhead: 2, writeCluster: 2 },
})
