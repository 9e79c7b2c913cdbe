/**
 * Measures one scheme in a worker of its own. V8 keeps one inline cache per call site, so schemes that shared a
 * thread would slow each other. The traces move to the worker and back, and are never copied.
 */
import { parentPort, Worker, workerData } from 'node:worker_threads'
import { type Scheme, schemes } from '@mem/allocator'
import { type AllocationTrace, type Measurement, measureScheme } from '@mem/harness'
import { describeFailure } from '../errors.ts'
import { type Choice, chooseParts } from '../input/parts.ts'
import { progress } from '../output/streams.ts'

interface Job {
  source: string
  index: number
  traces: AllocationTrace[]
  size: number | undefined
}

interface Outcome {
  /** One for each trace. */
  measurements: Measurement[]
  traces: AllocationTrace[]
  /** The processor time that the measurements took, as a share of the time that passed. */
  processorShare: number
}

type Message = { started: string } | { failure: string } | Outcome

const PROGRESS_MS = 200

function buffersOf(traces: AllocationTrace[]): ArrayBuffer[] {
  return traces.flatMap(({ ops, ids, sizes, alignments }) =>
    [ops, ids, sizes, alignments].map((column) => column.buffer as ArrayBuffer),
  )
}

/** Takes `traces` away from the caller: use those of the outcome from then on. */
export async function measureInWorker(
  { name, source, index }: Choice<Scheme>,
  traces: AllocationTrace[],
  size: number | undefined,
): Promise<Outcome> {
  const job: Job = { source, index, traces, size }
  const worker = new Worker(new URL(import.meta.url), { workerData: job, transferList: buffersOf(traces) })
  let trace = traces[0].name
  const ticker = setInterval(() => progress(() => `Measuring ${name} on ${trace}`), PROGRESS_MS)
  try {
    return await new Promise((resolve, reject) => {
      const fail = (cause: string): void => reject(new Error(`${name} failed on ${trace}: ${cause}`))
      worker.on('message', (message: Message) => {
        if ('started' in message) trace = message.started
        else if ('failure' in message) fail(message.failure)
        else resolve(message)
      })
      worker.on('error', (error) => fail(describeFailure(error)))
      worker.on('exit', () => fail('its worker ended early'))
    })
  } finally {
    clearInterval(ticker)
    await worker.terminate()
  }
}

/** The worker's side. */
export async function serveMeasurements(): Promise<void> {
  const { source, index, traces, size }: Job = workerData
  const post = (message: Message, buffers?: ArrayBuffer[]): void => parentPort?.postMessage(message, buffers)
  try {
    const { name, value } = (await chooseParts('scheme', schemes, [source]))[index]
    const [start, usage] = [performance.now(), process.cpuUsage()]
    const measurements = traces.map((trace) => {
      post({ started: trace.name })
      return { ...measureScheme(trace, value, { size }), scheme: name }
    })
    const { user, system } = process.cpuUsage(usage)
    const processorShare = (user + system) / 1000 / (performance.now() - start)
    post({ measurements, traces, processorShare }, buffersOf(traces))
  } catch (error) {
    post({ failure: describeFailure(error) })
  }
}
