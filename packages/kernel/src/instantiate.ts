import { readFileSync } from 'node:fs'
import { assetPath } from '@polarstream/core/node'

export interface Memory {
  buffer: ArrayBuffer
  grow(pages: number): number
}

// TypeScript declares WebAssembly only with the DOM.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object
  Instance: new (module: object) => { exports: unknown }
}

const PAGE_BYTES = 65_536

/** The exports of a new instance of one of the built modules. */
export function instantiate<Exports>(file: string): Exports {
  return new WebAssembly.Instance(new WebAssembly.Module(readFileSync(assetPath(file)))).exports as Exports
}

/** If the memory has to grow, all earlier views of it become empty. */
export function reserve(memory: Memory, bytes: number): void {
  const missingBytes = bytes - memory.buffer.byteLength
  if (missingBytes > 0) memory.grow(Math.ceil(missingBytes / PAGE_BYTES))
}
