/** Takes the next bytes of a trace. They are its to keep. */
export type TraceSink = (bytes: Uint8Array) => void

const CHUNK_CHARACTERS = 65536
const encoder = new TextEncoder()

/** Passes a trace on in chunks, so that one of any length takes little memory. */
export class TraceWriter {
  private text = ''

  constructor(private readonly sink: TraceSink) {}

  line(text: string): void {
    this.text += `${text}\n`
    if (this.text.length >= CHUNK_CHARACTERS) this.flush()
  }

  flush(): void {
    const { text } = this
    this.text = ''
    if (text !== '') this.sink(encoder.encode(text))
  }
}
