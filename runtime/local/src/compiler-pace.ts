import { setFlagsFromString } from 'node:v8'

/**
 * In bytes of bytecode: how much a function runs between two looks by V8, and how much of other functions is compiled
 * into it. The usual values are V8's own.
 */
const FLAGS = {
  usual: '--interrupt-budget=67584 --max-inlined-bytecode-size-cumulative=920',
  busy: '--interrupt-budget=1000000 --max-inlined-bytecode-size-cumulative=150',
}

let current: keyof typeof FLAGS = 'usual'

/**
 * Node 20 starts its slow optimizing compiler early, in each thread, even for functions that run a few times a location.
 * That is free while a core is idle, but took a third of the processor time of a large campaign. So while all threads
 * are busy, only functions that run much are compiled. The flags hold for the whole process, and change no result.
 * Later versions of Node have a quick compiler for such functions, and need none of this.
 */
export function paceCompiler(pace: keyof typeof FLAGS): void {
  if (!process.versions.v8.startsWith('11.3.') || pace === current) return
  current = pace
  setFlagsFromString(FLAGS[pace])
}
