import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { readTraceFile } from '../../src/node.ts'

/** Third-party traces, in the folder that `MEM_PAGE_TRACES` names, or else beside the repository. */
export const SHARED = join(
  process.env.MEM_PAGE_TRACES ?? fileURLToPath(new URL('../../../../../shared/traces/pages', import.meta.url)),
  '/',
)

export function skipWithoutShared({ skip }) {
  skip(!existsSync(SHARED), 'MEM_PAGE_TRACES names no folder of the published page traces')
}

/** 120,001 references of `sort`, in the format `rw` or `lackey`. */
export function readSort(format) {
  return readTraceFile(fileURLToPath(new URL(`sort.${format}.gz`, import.meta.url)), { kind: 'pages' })
}

export function references(pages, writes = pages.map(() => 0)) {
  return { pages: Float64Array.from(pages), writes: Uint8Array.from(writes) }
}
