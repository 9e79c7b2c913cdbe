export type { TraceSource } from './bytes.ts'
export { TraceError, type TraceErrorCode } from './errors.ts'
export type { ReadOptions } from './options.ts'
export { parseTrace, readTrace } from './read.ts'
export {
  type AllocationTrace,
  Op,
  type PageTrace,
  type Trace,
  type TraceFormat,
  type TraceKind,
  traceFormats,
  traceLimits,
} from './trace.ts'
