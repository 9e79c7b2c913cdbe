import type { Access, ElementType, PagedArray, TypedArray } from './paged-array.ts'

export type { Access }
export type Protection = Access | 'none'

export const MAX_SPACE = 2 ** 40

/**
 * Bytes behind addresses: `DataView`'s getters and setters, and four calls for ranges. Untouched bytes read as 0.
 *
 * An access out of range throws a `RangeError`, and one that is forbidden a `PagerError`; neither changes a byte.
 * Any access can throw a `SwapError`, and a call for a range may by then have done part of its work.
 */
export interface Space {
  readonly byteLength: number
  readonly pageSize: number
  getInt8(address: number): number
  getUint8(address: number): number
  getInt16(address: number, littleEndian?: boolean): number
  getUint16(address: number, littleEndian?: boolean): number
  getInt32(address: number, littleEndian?: boolean): number
  getUint32(address: number, littleEndian?: boolean): number
  getFloat32(address: number, littleEndian?: boolean): number
  getFloat64(address: number, littleEndian?: boolean): number
  getBigInt64(address: number, littleEndian?: boolean): bigint
  getBigUint64(address: number, littleEndian?: boolean): bigint
  setInt8(address: number, value: number): void
  setUint8(address: number, value: number): void
  setInt16(address: number, value: number, littleEndian?: boolean): void
  setUint16(address: number, value: number, littleEndian?: boolean): void
  setInt32(address: number, value: number, littleEndian?: boolean): void
  setUint32(address: number, value: number, littleEndian?: boolean): void
  setFloat32(address: number, value: number, littleEndian?: boolean): void
  setFloat64(address: number, value: number, littleEndian?: boolean): void
  setBigInt64(address: number, value: bigint, littleEndian?: boolean): void
  setBigUint64(address: number, value: bigint, littleEndian?: boolean): void
  /** Fills `into` with the bytes at `address`. */
  read(address: number, into: Uint8Array): void
  /** Stores all of `from` at `address`. */
  write(address: number, from: Uint8Array): void
  /** Sets `length` bytes to `value`, as `memset` does. */
  fill(address: number, value: number, length: number): void
  /** Copies `length` bytes, as `memmove` does: the ranges may overlap. */
  copy(target: number, source: number, length: number): void

  /**
   * Reserves room for every page that the range touches, so that using them fails only if the store does. Returns
   * false, and reserves nothing, if there is not enough. A page that is committed twice counts once. It does no I/O.
   */
  commit(address: number, bytes: number): boolean
  /** Gives back whole pages: they read as 0 and are no longer committed. It does no I/O. */
  discard(address: number, bytes: number): void
  /** Sets what may be done with whole pages. An array on a pinned page is not held to it. */
  protect(address: number, bytes: number, protection: Protection): void
  /** Keeps the page that holds `address` in its frame until `unpin`. The default access is `read-write`. */
  pin(address: number, access?: Access): PinnedPage
  /**
   * Makes one access to the page that holds `address`, and returns where that byte is in the pager's memory. The
   * caller may then use the page's whole frame directly, as `access` allows, until the space's `onInvalidate` names
   * the page. Returns -1, which is good for this access alone, for a page of zeros that is read without a frame.
   */
  translate(address: number, access: Access): number
  /** `length` elements from `address`, a multiple of their size. By default, as many as fit in the space. */
  array<T extends TypedArray>(type: ElementType<T>, address?: number, length?: number): PagedArray<T>
  /** Makes the pages that the range touches one block, for a pager that evicts by block. */
  group(address: number, bytes: number): void
  /** As `read`, but it moves no page, counts no fault and heeds no protection. */
  peek(address: number, into: Uint8Array): void
  /** The pages that are in memory, in swap or committed, in order. Fixed frames are left out. */
  pages(): PageState[]
  /** Gives back everything, and ends every pin. Disposing twice does nothing. */
  dispose(): void
}

/** A space whose pages are those of a file. Its `discard` writes zeros, and its `dispose` flushes first. */
export interface MappedSpace extends Space {
  /**
   * Writes every changed page to the file, and returns when the disk has every write that was ever made. If it
   * throws, it can be called again; but once the system may have lost a page that has left memory, it always throws.
   */
  flush(): void
  /** Sets the length of a writable file, and so of the space. New bytes read as 0. */
  resize(byteLength: number): void
}

/** A page that stays in its frame. Its arrays must not be used after `unpin`: they would show another page. */
export interface PinnedPage {
  /** Of the page's first byte. */
  readonly address: number
  readonly bytes: Uint8Array
  /** The page as any kind of typed array. */
  as<T extends TypedArray>(type: ElementType<T>): T
  /** Unpinning twice does nothing. */
  unpin(): void
}

/** Where a page is; -1 stands for no frame, and for no place in swap. */
export interface PageState {
  page: number
  frame: number
  swapOffset: number
  dirty: boolean
  committed: boolean
  pinned: boolean
  protection: Protection
}
