import { readFileSync } from 'node:fs'
import { assetPath } from '@polarstream/core/node'

// TypeScript declares WebAssembly only with the DOM.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object
  Memory: new (size: { initial: number }) => { buffer: ArrayBuffer }
  Instance: new (module: object, imports: object) => { exports: unknown }
}

const PAGE_BYTES = 65_536

export interface Instance<Exports> {
  exports: Exports
  buffer: ArrayBuffer
}

/**
 * Returns a function that gives an instance of a built module with at least so much memory. It makes a new instance
 * when the last one is too small. A memory must never grow: that detaches its buffer, and after the first detached
 * buffer V8 checks every access to every typed array in the thread, which halves the speed of such loops.
 */
export function instanceOf<Exports>(file: string): (bytes: number) => Instance<Exports> {
  let module: object | undefined
  let instance: Instance<Exports> | undefined
  return (bytes) => {
    if (instance && instance.buffer.byteLength >= bytes) return instance
    module ??= new WebAssembly.Module(readFileSync(assetPath(file)))
    const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES) })
    const { exports } = new WebAssembly.Instance(module, { env: { memory } })
    instance = { exports: exports as Exports, buffer: memory.buffer }
    return instance
  }
}
