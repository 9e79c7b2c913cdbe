import { doublyLinked } from '@mem/allocator'
import { PageRecords } from '../hardware/page-records.ts'
import { Paging } from '../hardware/paging.ts'
import { fixedArena } from '../heaps/single-heap.ts'
import { MB } from '../pages.ts'
import type { Preset } from '../system.ts'
import { FrontRun } from '../tenancies/own-spaces/front-run.ts'
import { OwnSpaces } from '../tenancies/own-spaces.ts'

export const contiguous: Preset = {
  name: 'contiguous',
  summary: "Each switch brings the new thread's pages to the first frames, as one run",
  memory: 8 * MB,
  swap: 16 * MB,
  scheme: doublyLinked,
  eviction: { because: "the pages that leave are those in the way of the running thread's" },
  build(settings) {
    const frames = PageRecords.framesFor(settings.memory)
    const hardware = new Paging(settings, {
      placement: 'front',
      reserved: { frames, seen: false },
      onFrameChange: (frame, owner, page) => records.move(frame, owner, page),
    })
    const records = new PageRecords(hardware.bytes)
    return {
      hardware,
      tenancy: new OwnSpaces(hardware, settings.scheme, (region, thread) => new FrontRun(region, thread, records)),
      shared: fixedArena(hardware.common, doublyLinked),
    }
  },
}
