/** A fixed array: its elements one after another, aligned as one of them is. */
import { HeapError, show } from '../errors.ts'
import { aggregateLayout, type Layout, refuseValue } from './layout.ts'
import { defineView, type View } from './view.ts'

export function arrayLayout(element: Layout, length: number): Layout {
  const { size: stride, get: getElement, set: setElement } = element

  function offsetOf(index: number): number {
    if (typeof index === 'number' && index >>> 0 === index && index < length) return index * stride
    throw new HeapError('INVALID_ARGUMENT', `${show(index)} is no index of an array of ${length}`)
  }

  const get = (view: View, index: number): unknown => getElement(view.$memory, view.$address + offsetOf(index))
  const set = (view: View, index: number, value: unknown): void =>
    setElement(view.$memory, view.$address + offsetOf(index), value, 'an element')
  const read: Layout['read'] = (memory, address) =>
    Array.from({ length }, (_, index) => element.read(memory, address + index * stride))

  const methods: ThisType<View> = {
    length,
    get(index: number) {
      return get(this, index)
    },
    set(index: number, value: unknown) {
      set(this, index, value)
    },
    *[Symbol.iterator]() {
      for (let index = 0; index < length; index++) yield get(this, index)
    },
  }
  const ArrayView = defineView(read, Object.getOwnPropertyDescriptors(Object.freeze(methods)), {
    get: (view, name) => get(view, indexOf(name)),
    set: (view, name, value) => set(view, indexOf(name), value),
  })

  return aggregateLayout({
    size: stride * length,
    align: element.align,
    get: (memory, address) => new ArrayView(memory, address),
    read,
    accept(value, path) {
      const list = value as ArrayLike<unknown>
      if (typeof list !== 'object' || list?.length !== length) refuseValue(path, `an array of ${length}`, value)
      return Array.from({ length }, (_, index) => element.accept(list[index], `${path}[${index}]`))
    },
    store(memory, address, accepted) {
      const list = accepted as unknown[]
      for (let index = 0; index < length; index++) element.store(memory, address + index * stride, list[index])
    },
  })
}

/** A property's name as an index. Any other name is left as it is, for the error to show. */
function indexOf(name: string): number {
  return (String(Number(name)) === name ? Number(name) : name) as number
}
