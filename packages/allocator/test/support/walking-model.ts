/** `compact` as a textbook has it: every call walks the headers from the first. It shares no code with the scheme. */
export class WalkingCompact {
  private readonly view: DataView

  /** With `blocks`, it goes on from the blocks that are in that buffer. */
  constructor(
    private readonly length: number,
    blocks?: ArrayBuffer,
  ) {
    this.view = new DataView(blocks ?? new ArrayBuffer(length))
    if (blocks === undefined) this.put(0, length, true)
  }

  malloc(bytes: number): number {
    const size = bytes + (bytes <= 30 ? 1 : bytes <= 8189 ? 2 : 4)
    for (let address = 0; address < this.length; ) {
      const header = this.headerAt(address)
      const room = header >>> 3
      if (header & 1 && room >= size) {
        this.put(address, size, false)
        if (room > size) this.put(address + size, room - size, true)
        return address + size - bytes
      }
      address += room
    }
    return 0
  }

  free(pointer: number): void {
    let from = 0
    let address = 0
    for (let header = this.headerAt(0); address + (header >>> 3) < pointer; header = this.headerAt(address)) {
      address += header >>> 3
      if (!(header & 1)) from = address
    }
    let to = address + (this.headerAt(address) >>> 3)
    if (to < this.length && this.headerAt(to) & 1) to += this.headerAt(to) >>> 3
    this.put(from, to - from, true)
  }

  /** The address and the value of each header. */
  headers(): [number, number][] {
    const headers: [number, number][] = []
    for (let address = 0; address < this.length; address += this.headerAt(address) >>> 3) {
      headers.push([address, this.headerAt(address)])
    }
    return headers
  }

  private headerAt(address: number): number {
    const first = this.view.getUint8(address)
    if ((first & 6) === 0) return first
    return first & 2 ? this.view.getUint16(address, true) : this.view.getUint32(address, true)
  }

  private put(address: number, size: number, free: boolean): void {
    const header = size * 8 + Number(free)
    if (size <= 31) this.view.setUint8(address, header)
    else if (size <= 8191) this.view.setUint16(address, header + 2, true)
    else this.view.setUint32(address, header + 4, true)
  }
}
