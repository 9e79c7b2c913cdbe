import type { Format } from '../format.ts'
import type { TraceFormat } from '../trace.ts'
import { lackey, pin, rw } from './addresses.ts'
import { arc } from './arc.ts'
import { csv } from './csv.ts'
import { ltrace } from './ltrace.ts'
import { mtrace } from './mtrace.ts'
import { letters, numbers } from './reference-string.ts'
import { rep } from './rep.ts'
import { valgrind } from './valgrind.ts'

export const formats: Record<TraceFormat, Format> = {
  rep,
  valgrind,
  mtrace,
  ltrace,
  numbers,
  letters,
  arc,
  rw,
  lackey,
  pin,
  csv,
}
