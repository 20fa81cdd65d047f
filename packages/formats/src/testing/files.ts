import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { afterAll } from 'vitest'
import { scratchFolders } from '../../../../test/support/cli.ts'
import { runPython } from '../../../../test/support/python.ts'
import type { OpenOptions, Variable } from '../data-file.ts'
import { product } from '../limits.ts'
import { openDataFile } from '../open-data-file.ts'

/** Gives a function that writes a file into a folder that goes when the tests end, and returns its path. */
export function fileWriter(): (name: string, content: string | Uint8Array) => string {
  const folder = scratchFolders(afterAll)()
  return (name, content) => {
    writeFileSync(join(folder, name), content)
    return join(folder, name)
  }
}

export interface Sample {
  file: string
  variable: string
  shape: number[]
  complex: boolean
}

export function pythonSamples(): { folder: string; samples: Sample[] } {
  const folder = scratchFolders(afterAll)()
  const samples = JSON.parse(runPython([fileURLToPath(new URL('write_samples.py', import.meta.url)), folder]))
  return { folder, samples }
}

export async function pairsOf(variable: Variable): Promise<number[]> {
  // NaN shows a value that was not written.
  const pairs = new Float64Array(2 * product(variable.shape)).fill(Number.NaN)
  await variable.read({ start: variable.shape.map(() => 0), count: variable.shape }, pairs)
  return [...pairs]
}

/** A whole variable as [re, im] pairs, last axis fastest, with what the file says of it. */
export async function readAll(path: string, name?: string, options?: OpenOptions) {
  const file = await openDataFile(path, options)
  try {
    const variable = await file.variable(name)
    return { ...variable, format: file.format, variables: file.variables, pairs: await pairsOf(variable) }
  } finally {
    await file.close()
  }
}

/** Where each element of a box lies, given the strides of its axes, in the order of the box. */
export function offsetsOf(start: number[], count: number[], strides: number[]): number[] {
  return count.reduce(
    (offsets, size, axis) =>
      offsets.flatMap((offset) => Array.from({ length: size }, (_, at) => offset + (start[axis] + at) * strides[axis])),
    [0],
  )
}
