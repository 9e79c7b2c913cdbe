import { existsSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { readTraceFile } from '../../src/node.ts'

/** Third-party traces, which lie beside the repository where they are at hand. */
export const SHARED = fileURLToPath(new URL('../../../../../shared/traces/pages/', import.meta.url))

export function skipWithoutShared({ skip }) {
  skip(!existsSync(SHARED), 'there is no shared/traces/pages beside the repository')
}

/** 120,001 references of `sort`, in the format `rw` or `lackey`. */
export function readSort(format) {
  return readTraceFile(fileURLToPath(new URL(`sort.${format}.gz`, import.meta.url)), { kind: 'pages' })
}

export function references(pages, writes = pages.map(() => 0)) {
  return { pages: Float64Array.from(pages), writes: Uint8Array.from(writes) }
}
