/** What both entry points export as it is. */
export { NULL } from '@mem/allocator'
export { LIBREQ, THREADREQ } from './c-api.ts'
export { MachineError, type MachineErrorCode, SegmentationFault } from './errors.ts'
export type * from './inspect/types.ts'
export type { Machine } from './machine.ts'
export type { Mmu } from './mmu.ts'
export type { MachineOptions } from './options.ts'
export { type PresetName, presets } from './presets/index.ts'
