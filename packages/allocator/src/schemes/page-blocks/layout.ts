import { alignDown, alignUp } from '../../align.ts'
import { type Fields, WordLayout } from '../parts/word-layout.ts'

export const HEADER: Fields = { owner: 4, free: 4, size: 4 }

/** Blocks start and end with a page. Whatever alignment calls for lies between the header and the payload. */
export class PageLayout extends WordLayout {
  constructor(align: number, pageSize: number, owner?: number) {
    super(HEADER, align, pageSize, owner)
  }

  override firstFrom(address: number): number {
    return alignUp(address, this.pageSize)
  }

  override place(address: number, _bytes: number, alignment: number): number {
    return alignUp(address + this.longestHeader, alignment)
  }

  override startOf(pointer: number): number {
    return alignDown(pointer - this.longestHeader, this.pageSize)
  }

  override pointerOf(address: number): number {
    return this.place(address, 1, this.align)
  }
}
