/**
 * Records a program's references as lines of `ADDRESS R` or `ADDRESS W`. The TLB is kept to the one page that was last
 * used, so each change of page is seen, and the first write after reads. The repeats that are left out cannot fault.
 */
import { PAGE_SHIFT } from '../processor/layout.ts'
import type { Tlb } from '../processor/tlb.ts'
import type { TraceWriter } from './trace-writer.ts'

export function recordPages(tlb: Tlb, trace: TraceWriter): void {
  let lastPage = -1
  let written = false
  tlb.monitors.push((address, _, write) => {
    const page = address >>> PAGE_SHIFT
    if (page === lastPage && (written || !write)) return true
    if (page !== lastPage && lastPage >= 0) tlb.flush(lastPage * 2 ** PAGE_SHIFT, 1)
    lastPage = page
    written = write
    trace.line(`${address.toString(16).padStart(8, '0')} ${write ? 'W' : 'R'}`)
    return true
  })
}
