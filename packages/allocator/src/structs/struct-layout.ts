/**
 * A struct, as C lays it out: each field at the next multiple of its alignment, and the whole padded to a multiple
 * of the largest.
 *
 *   { id: 'uint8', x: 'float64', kind: 'uint16' }
 *
 *   ┌────┬─────────┬───────────────┬──────┬─────────┐
 *   │ id │ padding │ x             │ kind │ padding │
 *   └────┴─────────┴───────────────┴──────┴─────────┘
 *   0    1         8               16     18        24
 */
import { alignUp } from '../align.ts'
import { HeapError, show } from '../errors.ts'
import { aggregateLayout, type Layout, refuseValue } from './layout.ts'
import { defineView, type View } from './view.ts'

export interface StructLayout extends Layout {
  readonly offsets: Readonly<Record<string, number>>
}

export function structLayout(members: [name: string, layout: Layout][]): StructLayout {
  let end = 0
  const fields = members.map(([name, layout]) => {
    const offset = alignUp(end, layout.align)
    end = offset + layout.size
    return { name, layout, offset }
  })
  const align = fields.reduce((most, { layout }) => Math.max(most, layout.align), 1)
  const offsets = Object.freeze(Object.fromEntries(fields.map(({ name, offset }) => [name, offset])))

  function refuseName(_view: unknown, name: string): never {
    const known = Object.keys(offsets).join(', ')
    throw new HeapError('INVALID_ARGUMENT', `${show(name)} is no field of this struct, which has ${known}`)
  }

  const read: Layout['read'] = (memory, address) => {
    const value: Record<string, unknown> = {}
    for (const { name, layout, offset } of fields) value[name] = layout.read(memory, address + offset)
    return value
  }
  const accessors = Object.fromEntries(fields.map(({ name, layout, offset }) => [name, accessor(name, layout, offset)]))
  const StructView = defineView(read, accessors, { get: refuseName, set: refuseName })

  const layout = aggregateLayout({
    size: alignUp(end, align),
    align,
    get: (memory, address) => new StructView(memory, address),
    read,
    accept(value, path) {
      if (typeof value !== 'object' || value === null) refuseValue(path || 'a struct', 'an object', value)
      for (const name of Object.keys(value)) {
        if (!Object.hasOwn(offsets, name) && !Object.hasOwn(value, '$address')) refuseName(value, name)
      }
      const record = value as Record<string, unknown>
      return fields.map(({ name, layout }) => layout.accept(record[name], path ? `${path}.${name}` : name))
    },
    store(memory, address, accepted) {
      for (let index = 0; index < fields.length; index++) {
        fields[index].layout.store(memory, address + fields[index].offset, (accepted as unknown[])[index])
      }
    },
  })
  return { ...layout, offsets }
}

function accessor(name: string, { get, set }: Layout, offset: number): PropertyDescriptor & ThisType<View> {
  return {
    get() {
      return get(this.$memory, this.$address + offset)
    },
    set(value) {
      set(this.$memory, this.$address + offset, value, name)
    },
  }
}
