/** Who holds a frame or a slot: a thread, by its id, or one of these. */
export const FREE = -1
export const KERNEL = -2
export const SHARED = -3
