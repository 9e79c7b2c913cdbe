// Ageing: each frame keeps its last eight reference bits, and the one with the least recent history goes.
/** @type {import('@mem/pager').EvictionPolicy} */
export default {
  name: 'ageing',
  create(frames, referenced) {
    const history = new Uint8Array(frames)
    const loaded = new Set()
    return {
      load(frame) {
        loaded.add(frame)
        history[frame] = 0
        referenced[frame] = 1
      },
      victim(_page, evictable) {
        let coldest = -1
        for (const frame of loaded) {
          history[frame] = (history[frame] >> 1) | (referenced[frame] << 7)
          referenced[frame] = 0
          if (evictable(frame) && (coldest < 0 || history[frame] < history[coldest])) coldest = frame
        }
        return coldest
      },
      remove(frame) {
        loaded.delete(frame)
      },
    }
  },
}
