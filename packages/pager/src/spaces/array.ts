import { checkChoice } from '../arguments.ts'
import { PagerError, show } from '../errors.ts'
import type { ElementType, PagedArray, TypedArray } from '../paged-array.ts'
import type { Access, Space } from '../space.ts'
import { READ, WRITE } from './accessors.ts'
import type { PagedSpace } from './paged-space.ts'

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

export class SpaceArray<T extends TypedArray> implements PagedArray<T> {
  private readonly size: number
  private readonly element: Element

  constructor(
    private readonly space: PagedSpace,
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
    return new SpaceArray(this.space, this.type, this.address + start * this.size, end - start)
  }

  forEachChunk(visit: (chunk: T, index: number) => void, access: Access = 'read-write'): void {
    const need = needOf('forEachChunk', access)
    for (let index = 0; index < this.length; ) {
      const page = this.pageOf(index)
      const chunk = this.pinChunk(page, index, need)
      try {
        visit(chunk, index)
      } finally {
        this.space.unpinPage(page)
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
        this.space.unpinPage(page)
      }
      index += chunk.length
    }
  }

  private pageOf(index: number): number {
    return Math.floor((this.address + index * this.size) / this.space.pageSize)
  }

  /** The elements from `index` to the end of `page`, or of the array. */
  private pinChunk(page: number, index: number, need: number): T {
    const { space, size } = this
    const offset = this.address + index * size - page * space.pageSize
    const length = Math.min(this.length - index, (space.pageSize - offset) / size)
    return space.viewAt(this.type, space.pinPage(page, need) + offset, length)
  }

  private addressOf(index: number): number {
    if (Number.isInteger(index) && index >= 0 && index < this.length) return this.address + index * this.size
    throw new RangeError(`${show(index)} is no index of an array of ${this.length} elements`)
  }
}

export function checkElementType(call: string, type: ElementType<TypedArray>): void {
  if (typeof type === 'function' && Object.hasOwn(ELEMENTS, type.name)) return
  const names = Object.keys(ELEMENTS).join(', ')
  throw new PagerError('INVALID_ARGUMENT', `${call}: the type must be one of ${names}, not ${show(type)}`)
}

export function needOf(call: string, access: Access): number {
  if (access === 'read-write') return WRITE
  checkChoice(call, 'the access', access, ['read-only', 'read-write'])
  return READ
}
