import { checkElementType } from '../arguments.ts'
import { show } from '../errors.ts'
import type { ElementType, PagedArray, TypedArray } from '../paged-array.ts'
import type { Access, Space } from '../space.ts'
import type { AddressSpace } from './address-space.ts'
import { needOf } from './faults.ts'
import { pinPage, unpinPage, viewAt } from './pins.ts'

const LITTLE = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1

interface Element {
  get(space: Space, address: number): number | bigint
  set(space: Space, address: number, value: never): void
}

const ELEMENTS: Record<string, Element> = {
  Int8Array: { get: (space, at) => space.getInt8(at), set: (space, at, value) => space.setInt8(at, value) },
  Uint8Array: { get: (space, at) => space.getUint8(at), set: (space, at, value) => space.setUint8(at, value) },
  Int16Array: {
    get: (space, at) => space.getInt16(at, LITTLE),
    set: (space, at, value) => space.setInt16(at, value, LITTLE),
  },
  Uint16Array: {
    get: (space, at) => space.getUint16(at, LITTLE),
    set: (space, at, value) => space.setUint16(at, value, LITTLE),
  },
  Int32Array: {
    get: (space, at) => space.getInt32(at, LITTLE),
    set: (space, at, value) => space.setInt32(at, value, LITTLE),
  },
  Uint32Array: {
    get: (space, at) => space.getUint32(at, LITTLE),
    set: (space, at, value) => space.setUint32(at, value, LITTLE),
  },
  Float32Array: {
    get: (space, at) => space.getFloat32(at, LITTLE),
    set: (space, at, value) => space.setFloat32(at, value, LITTLE),
  },
  Float64Array: {
    get: (space, at) => space.getFloat64(at, LITTLE),
    set: (space, at, value) => space.setFloat64(at, value, LITTLE),
  },
  BigInt64Array: {
    get: (space, at) => space.getBigInt64(at, LITTLE),
    set: (space, at, value) => space.setBigInt64(at, value, LITTLE),
  },
  BigUint64Array: {
    get: (space, at) => space.getBigUint64(at, LITTLE),
    set: (space, at, value) => space.setBigUint64(at, value, LITTLE),
  },
}

export function createArray<T extends TypedArray>(
  space: Space,
  state: AddressSpace,
  type: ElementType<T>,
  address: number,
  length: number | undefined,
): PagedArray<T> {
  checkElementType('array', type)
  const size = type.BYTES_PER_ELEMENT
  state.checkOpen()
  state.checkRange(address, 0)
  const count = length ?? Math.floor((state.size - address) / size)
  state.checkRange(address, count)
  state.checkRange(address, count * size)
  if (address % size !== 0) throw new RangeError(`array: the address must be a multiple of ${size}, not ${address}`)
  return new SpaceArray(space, state, type, address, count)
}

class SpaceArray<T extends TypedArray> implements PagedArray<T> {
  private readonly size: number
  private readonly element: Element

  constructor(
    private readonly space: Space,
    private readonly state: AddressSpace,
    private readonly type: ElementType<T>,
    readonly address: number,
    readonly length: number,
  ) {
    this.size = type.BYTES_PER_ELEMENT
    this.element = ELEMENTS[type.name]
  }

  get(index: number): T[number] {
    return this.element.get(this.space, this.addressOf(index)) as T[number]
  }

  set(index: number, value: T[number]): void {
    this.element.set(this.space, this.addressOf(index), value as never)
  }

  subarray(start: number, end = this.length): PagedArray<T> {
    if (!(Number.isInteger(start) && Number.isInteger(end) && start >= 0 && start <= end && end <= this.length)) {
      throw new RangeError(`subarray: ${show(start)} to ${show(end)} is no range of ${this.length} elements`)
    }
    return new SpaceArray(this.space, this.state, this.type, this.address + start * this.size, end - start)
  }

  forEachChunk(visit: (chunk: T, index: number) => void, access: Access = 'read-write'): void {
    const need = needOf('forEachChunk', access)
    for (let index = 0; index < this.length; ) {
      const page = this.pageOf(index)
      const chunk = this.pinChunk(page, index, need)
      try {
        visit(chunk, index)
      } finally {
        unpinPage(this.state, page)
      }
      index += chunk.length
    }
  }

  *chunks(access: Access = 'read-write'): Generator<T, void, undefined> {
    const need = needOf('chunks', access)
    for (let index = 0; index < this.length; ) {
      const page = this.pageOf(index)
      const chunk = this.pinChunk(page, index, need)
      try {
        yield chunk
      } finally {
        unpinPage(this.state, page)
      }
      index += chunk.length
    }
  }

  private pageOf(index: number): number {
    return Math.floor((this.address + index * this.size) / this.space.pageSize)
  }

  /** The elements from `index` to the end of `page`, or of the array. */
  private pinChunk(page: number, index: number, need: number): T {
    const { state, size } = this
    const offset = this.address + index * size - page * state.pageSize
    const length = Math.min(this.length - index, (state.pageSize - offset) / size)
    // A mapped file may have shrunk since the array was made.
    if (this.address + this.length * size > state.size) state.checkRange(this.address + index * size, length * size)
    return viewAt(state, this.type, pinPage(state, page, need) + offset, length)
  }

  private addressOf(index: number): number {
    if (Number.isInteger(index) && index >= 0 && index < this.length) return this.address + index * this.size
    throw new RangeError(`${show(index)} is no index of an array of ${this.length} elements`)
  }
}

/**
 * `array[3] = 5` would only add a property. A proxy behind the prototype sees every such assignment, in sloppy code
 * too. The methods are found before it, and so are stand-ins for the fields, which keep the constructor quick.
 */
Object.setPrototypeOf(
  Object.assign(SpaceArray.prototype, { space: 0, state: 0, type: 0, address: 0, length: 0, size: 0, element: 0 }),
  new Proxy(
    {},
    {
      set(target, key, value, array) {
        if (typeof key === 'symbol' || String(Number(key)) !== key) return Reflect.set(target, key, value, array)
        throw new TypeError(`a paged array has no [${key}]: write array.set(${key}, value)`)
      },
    },
  ),
)
