import { setFlagsFromString } from 'node:v8'

/** Bytes of bytecode that a function runs between two looks by V8. The usual value is V8's own. */
const INTERRUPT_BUDGET = { usual: 67_584, busy: 1_000_000 }

let budget = INTERRUPT_BUDGET.usual

/**
 * Node 20 starts its slow optimizing compiler early, in each thread, even for functions that run a few times a location.
 * That is free while a core is idle, but took a third of the processor time of a large campaign. So while all threads
 * are busy, only functions that run much are compiled. The flag holds for the whole process, and changes no result.
 * Later versions of Node have a quick compiler for such functions, and not this flag.
 */
export function paceCompiler(pace: keyof typeof INTERRUPT_BUDGET): void {
  if (!process.versions.v8.startsWith('11.3.') || budget === INTERRUPT_BUDGET[pace]) return
  budget = INTERRUPT_BUDGET[pace]
  setFlagsFromString(`--interrupt-budget=${budget}`)
}
