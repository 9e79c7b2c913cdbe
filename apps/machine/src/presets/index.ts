import type { Preset } from '../system.ts'
import { blocks } from './blocks.ts'
import { compact } from './compact.ts'
import { contiguous } from './contiguous.ts'
import { paged } from './paged.ts'
import { standard } from './standard.ts'

export const presetTable = { standard, paged, contiguous, blocks, compact } satisfies Record<string, Preset>

export type PresetName = keyof typeof presetTable

/** Every preset, by name. */
export const presets: Readonly<Record<PresetName, { readonly name: string; readonly summary: string }>> = presetTable
