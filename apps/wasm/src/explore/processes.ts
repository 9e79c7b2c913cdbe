/** Makes the processes of a search. A small program runs in less time than one takes to make, so this spares what it can. */
import type { Executable } from '../executable.ts'
import { link, linkOnce } from '../instance.ts'
import { machineOptionsOf, type ProgramOptions } from '../options.ts'
import { Process } from '../process.ts'
import { COMMON_BYTES } from '../processor/address-space.ts'
import { PAGE_SIZE } from '../processor/layout.ts'
import type { WasiHost } from '../wasi/index.ts'

/** A run gets RAM for this many times the faults of any before it. No schedule depends on what is in swap. */
const HEADROOM = 4

export class Processes {
  private readonly linker: typeof link
  private readonly onPosix: boolean
  /** The most RAM of the machine whose size is ours to choose, and 0 if there is none. */
  private readonly mostBytes: number
  private mostFaults = 0

  constructor(
    private readonly executable: Executable,
    private readonly options: ProgramOptions,
    private readonly host: WasiHost,
  ) {
    const { preset, memory } = machineOptionsOf(options)
    const isSized = options.memory !== undefined || options.swap !== undefined
    this.linker = options.imports === undefined ? linkOnce() : link
    this.onPosix = preset === 'posix'
    this.mostBytes = this.onPosix ? (isSized ? 0 : memory) : COMMON_BYTES
  }

  open(streams: Pick<ProgramOptions, 'stdin' | 'stdout' | 'stderr'>): Process {
    const bytes = Math.min(HEADROOM * this.mostFaults * PAGE_SIZE, this.mostBytes) || undefined
    const options = Object.assign({}, this.options, streams)
    if (this.onPosix) options.memory ??= bytes
    return new Process(this.executable, options, this.host, { linker: this.linker, commonBytes: bytes })
  }

  close(process: Process): void {
    process.close()
    this.mostFaults = Math.max(this.mostFaults, process.space.common.stats().faults)
  }
}
