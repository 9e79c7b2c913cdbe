/** For arguments that the machine must understand before any heap has seen them. The errors are a heap's. */
import { HeapError } from '@mem/allocator'
import { describe } from './errors.ts'

export function checkSize(call: string, bytes: number): void {
  if (!Number.isInteger(bytes) || bytes < 0) {
    throw new HeapError('INVALID_SIZE', `${call}: a size must be a whole number, 0 or more, not ${describe(bytes)}`)
  }
}

export function checkAlignment(call: string, alignment: number): void {
  if (!Number.isInteger(alignment) || !/^10*$/.test(alignment.toString(2))) {
    throw new HeapError('INVALID_ALIGNMENT', `${call}: an alignment must be a power of two, not ${describe(alignment)}`)
  }
}
