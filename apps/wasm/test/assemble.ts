import createWabt from 'wabt'

const wabt = await createWabt()
const FEATURES = {
  exceptions: true,
  threads: true,
  tail_call: true,
  memory64: true,
  multi_memory: true,
  relaxed_simd: true,
}

/** The bytes of a module in WebAssembly's text format. It is not validated. */
export function assemble(text) {
  const module = wabt.parseWat('test.wat', text, FEATURES)
  try {
    return module.toBinary({}).buffer
  } finally {
    module.destroy()
  }
}
