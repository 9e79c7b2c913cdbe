export type { CheckedHeap } from './checked/heap.ts'
export type { Leak } from './checked/reports.ts'
export { type CheckedOptions, checked } from './checked.ts'
export { createHeap, type HeapOptions, type HeapSource } from './create-heap.ts'
export { HeapError, type HeapErrorCode } from './errors.ts'
export { type Block, type Heap, type HeapStats, NULL } from './heap.ts'
export { FlatMemory, type Memory } from './memory.ts'
export { createOffsetAllocator, type DefragmentationPlan, NO_OFFSET, type OffsetAllocator } from './offsets.ts'
export type { Region } from './region.ts'
export type { PagedMemory } from './regions/space.ts'
export type { WasmMemory } from './regions/wasm.ts'
export type { Allocator, HeaderField, Scheme } from './scheme.ts'
export * from './schemes/index.ts'
export {
  type AttachOptions,
  attachSharedHeap,
  createSharedHeap,
  type SharedHeap,
  type SharedHeapOptions,
} from './shared.ts'
export { defineStruct, type Fields, type Struct, type StructValue, type StructView } from './structs.ts'
export { type Arena, type ArenaOptions, createArena } from './suballocators/arena.ts'
export { createPool, type Pool, type PoolOptions } from './suballocators/pool.ts'
export { type ArrayType, allocArray, freeArray, type HeapArray, refreshArray, resizeArray } from './values/arrays.ts'
export { type Owned, owned } from './values/owned.ts'
export { allocString, readString } from './values/strings.ts'
export { type WasmImports, wasmImports } from './wasm-imports.ts'
