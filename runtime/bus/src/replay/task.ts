// A task of a replay is one take. It names the take's messages by their offsets, and holds no samples.
import type { MessageRef } from '@polarstream/core'

/** References in which a run of offsets is written as one, such as `3:100-119`. */
export type PackedRefs = string[]

export interface ReplayTask {
  location: string
  /** By the name of the stage: the stored messages of each of its keys. */
  inputs: Record<string, PackedRefs[]>
}

function runOf(packed: string | undefined): number[] | undefined {
  const [, partition, first, last = first] = /^(\d+):(\d+)(?:-(\d+))?$/.exec(packed ?? '') ?? []
  return partition === undefined ? undefined : [partition, first, last].map(Number)
}

export function addRef(refs: PackedRefs, ref: MessageRef): void {
  const [partition, first, last] = runOf(refs.at(-1)) ?? []
  if (ref === `${partition}:${last + 1}`) refs[refs.length - 1] = `${partition}:${first}-${last + 1}`
  else refs.push(ref)
}

export function unpackRefs(refs: PackedRefs): MessageRef[] {
  return refs.flatMap((packed) => {
    const run = runOf(packed)
    if (!run) return [packed]
    const [partition, first, last] = run
    return Array.from({ length: last - first + 1 }, (_, step) => `${partition}:${first + step}`)
  })
}
