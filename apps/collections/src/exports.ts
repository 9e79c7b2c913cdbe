/** What both entry points export. */
export { SwapError } from '@mem/pager'
export { CollectionError, type CollectionErrorCode } from './errors.ts'
export type { KeyType, LargeMap, LargeSet, MapOptions, SetOptions, ValueType } from './types.ts'
