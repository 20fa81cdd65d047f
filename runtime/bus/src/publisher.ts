import { encodeMessage } from '@polarstream/schemas/codec'
import { type Route, routeOf, type WholeMessage } from '@polarstream/topology'
import type { OutgoingRecord } from '@polarstream/transport'
import type { Bus } from './bus.ts'
import { cut } from './fragments.ts'
import { partitionOf } from './routing.ts'
import { isCompacted } from './topics.ts'

/** Sends messages to their topics and partitions, as fragments where they are too large for one record. */
export class Publisher {
  constructor(private readonly bus: Bus) {}

  /** Resolves when all are acknowledged. After a rejection some may be stored; sending them again is harmless. */
  async publish(messages: WholeMessage[]): Promise<void> {
    await this.send(messages.flatMap((message) => this.encode(message)))
  }

  /** The records of a message. They share no memory with it, so its buffers may be reused. */
  encode(message: WholeMessage): OutgoingRecord[] {
    return this.place(routeOf(message), encodeMessage(message))
  }

  /** The records that carry any value. */
  place({ topic, key }: Route, value: Buffer, partition = partitionOf(key, this.bus.partitions(topic))) {
    const values = cut(value)
    // Under one key, compaction would keep the last slice alone.
    const keyOfSlice = (index: number) => (values.length > 1 && isCompacted(topic) ? `${key}#${index}` : key)
    return values.map((value, index) => ({ topic: this.bus.nameOf(topic), partition, key: keyOfSlice(index), value }))
  }

  async send(records: OutgoingRecord[]): Promise<void> {
    if (records.length > 0) await this.bus.transport.send(records)
  }
}
