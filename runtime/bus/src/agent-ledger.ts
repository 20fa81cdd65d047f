import { keyOf } from '@polarstream/core'
import type { Bus } from './bus.ts'
import { partitionOf } from './routing.ts'

const TOPIC = 'agent-ledger'

/** A copy of what agents have noted on one campaign's locations: the last text for each. It outlives a connection. */
export class AgentLedger {
  readonly #texts = new Map<string, string>()
  #last: { offset: number; text: string } | undefined

  constructor(private readonly campaign: string) {}

  #partition(bus: Bus): number {
    return partitionOf(this.campaign, bus.partitions(TOPIC))
  }

  /** Reads what is new. If the record that it read last is not there any more, the topic may be another: it starts over. */
  async refresh(bus: Bus): Promise<void> {
    const prefix = `${keyOf(this.campaign).slice(0, -1)},`
    const partition = this.#partition(bus)
    let expected = this.#last
    const from = expected?.offset ?? 0
    reading: for await (const records of bus.transport.read(
      bus.nameOf(TOPIC),
      partition,
      from,
      Number.MAX_SAFE_INTEGER,
    )) {
      for (const { offset, key, value } of records) {
        const text = value?.toString() ?? ''
        if (expected && (offset !== expected.offset || text !== expected.text)) break reading
        expected = undefined
        this.#last = { offset, text }
        if (key?.startsWith(prefix)) this.#texts.set(key, text)
      }
    }
    if (!expected) return
    this.#texts.clear()
    this.#last = undefined
    await this.refresh(bus)
  }

  get(location: string): string | undefined {
    return this.#texts.get(keyOf(this.campaign, location))
  }

  async put(bus: Bus, location: string, text: string): Promise<void> {
    const key = keyOf(this.campaign, location)
    await bus.transport.send([
      { topic: bus.nameOf(TOPIC), partition: this.#partition(bus), key, value: Buffer.from(text) },
    ])
  }
}
