// Best fit: a new block goes into the smallest gap that holds it.
/** @type {import('@mem/allocator').Scheme} */
export default {
  name: 'bestFit',
  align: 8,
  create(region) {
    /** @type {{ address: number, size: number }[]} in address order */
    const live = []
    /** @param {number} pointer */
    const indexOf = (pointer) => live.findIndex(({ address }) => address === pointer)
    /** @param {number} index */
    const gapBefore = (index) => {
      const address = index === 0 ? Math.max(1, region.start) : live[index - 1].address + live[index - 1].size
      return { address, size: (live[index]?.address ?? region.end) - address }
    }
    /** @param {{ address: number, size: number }} range @param {boolean} free */
    const block = ({ address, size }, free) => ({
      address,
      size,
      pointer: address,
      usableSize: size,
      free,
      headerSize: 0,
    })
    return {
      allocate(bytes, alignment) {
        let best
        for (let index = 0; index <= live.length; index++) {
          const { address, size } = gapBefore(index)
          const pointer = Math.ceil(address / alignment) * alignment
          if (pointer + bytes <= address + size && (!best || size < best.size)) best = { index, pointer, size }
        }
        if (!best || !region.acquire(best.pointer, bytes)) return 0
        live.splice(best.index, 0, { address: best.pointer, size: bytes })
        return best.pointer
      },
      deallocate: (pointer) => indexOf(pointer) >= 0 && live.splice(indexOf(pointer), 1).length === 1,
      sizeOf: (pointer) => live[indexOf(pointer)]?.size ?? -1,
      *blocks() {
        for (let index = 0; index <= live.length; index++) {
          if (gapBefore(index).size > 0) yield block(gapBefore(index), true)
          if (index < live.length) yield block(live[index], false)
        }
      },
    }
  },
}
