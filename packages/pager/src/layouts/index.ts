import { Extents } from './extents.ts'
import { Slots } from './slots.ts'

/** Every way to track swap, by name. */
export const layouts = { slots: Slots, extents: Extents } as const
