import type { MessageRef } from '@polarstream/core'
import { type Fragment, MessageError } from '@polarstream/schemas'
import type { WholeMessage } from '@polarstream/topology'
import type { StoredRecord } from '@polarstream/transport'
import { ownerByKey, type Refusal } from './dead-letters.ts'
import { type Assembly, addSlice, assemblyKey } from './fragments.ts'
import { decodeRecord, type MessageStore, refOf } from './message-store.ts'

export interface Arrival {
  message: WholeMessage
  ref: MessageRef
  value: Buffer
  /** When the broker stored it, or its last fragment. */
  timestampMs?: number
}

/** Notes a slice; returns the offsets of all slices of its message once none is missing. */
export type SliceCollector = (fragment: Fragment, offset: number) => Promise<number[] | undefined>

/** For a reader that starts from the beginning each time, and so needs no checkpoint. */
export function slicesInMemory(): SliceCollector {
  const assemblies = new Map<string, Assembly>()
  return async (fragment, offset) => {
    const key = assemblyKey(fragment)
    const assembly = assemblies.get(key) ?? {}
    const offsets = addSlice(assembly, fragment, offset)
    if (offsets) assemblies.delete(key)
    else assemblies.set(key, assembly)
    return offsets
  }
}

/** Returns the function that turns one partition's records into messages. A slice or a bad record gives none. */
export function intake(
  store: MessageStore,
  partition: number,
  collect: SliceCollector,
  refuse: (refusal: Refusal) => void,
): (record: StoredRecord) => Promise<Arrival | undefined> {
  return async (record) => {
    let ref = refOf(partition, [record.offset])
    try {
      const message = decodeRecord(record)
      const value = record.value as Buffer
      if (message.type !== 'Fragment') return { message, ref, value, timestampMs: record.timestampMs }
      store.keep(ref, value, message)
      const offsets = await collect(message.body, record.offset)
      if (!offsets) return undefined
      ref = refOf(partition, offsets)
      return { ...(await store.assemble(ref)), ref, timestampMs: record.timestampMs }
    } catch (error) {
      if (!(error instanceof MessageError)) throw error
      const { key, value } = record
      // A newer release still keys its results by campaign.
      const isNewerResult = store.topic === 'locations' && error.code === 'MESSAGE_UNKNOWN_SCHEMA'
      const owner = isNewerResult ? { campaign: key, location: null } : ownerByKey(key)
      refuse({ ...owner, topic: store.topic, ref, value, code: error.code, reason: error.message })
      return undefined
    }
  }
}
