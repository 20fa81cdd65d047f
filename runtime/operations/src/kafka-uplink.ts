import type { Uplink } from '@polarstream/agent'
import { AgentLedger, type Bus, isOutage, Publisher, retryWithBackoff } from '@polarstream/bus'
import type { OutgoingRecord } from '@polarstream/transport'

/** What is sent again after the link has dropped. */
const PORTION_BYTES = 3_000_000

/** The agent's way to Kafka. It waits for as long as the broker is away, from the first call on. */
export class KafkaUplink implements Uplink {
  sentBytes = 0
  readonly #ledgers = new Map<string, AgentLedger>()
  #bus: Bus | undefined
  #offline = false

  constructor(
    private readonly openBus: () => Promise<Bus>,
    private readonly signal: AbortSignal,
    private readonly report: (line: string) => void,
  ) {
    // A send on a dead link would otherwise hold up the stop for minutes.
    signal.addEventListener('abort', () => this.close())
  }

  async #online<T>(work: (bus: Bus) => Promise<T>): Promise<T> {
    const attempt = async () => {
      this.signal.throwIfAborted()
      try {
        this.#bus ??= await this.openBus()
        return await work(this.#bus)
      } catch (error) {
        // Opening it again makes the topics, should the broker come back empty.
        if (isOutage(error)) await this.close()
        throw error
      }
    }
    const onOutage = ({ message }: Error) => {
      this.report(`Offline: ${message}. The agent keeps trying, and nothing is lost.`)
      this.#offline = true
    }
    const result = await retryWithBackoff(attempt, { signal: this.signal, onOutage })
    if (this.#offline) this.report('Online again')
    this.#offline = false
    return result
  }

  async publish(messages: Parameters<Uplink['publish']>[0]): Promise<void> {
    for (let next = 0; next < messages.length; ) {
      next = await this.#online(async (bus) => {
        const publisher = new Publisher(bus)
        const records: OutgoingRecord[] = []
        let [end, bytes] = [next, 0]
        while (end < messages.length && bytes < PORTION_BYTES) {
          const encoded = publisher.encode(messages[end++])
          records.push(...encoded)
          for (const { value } of encoded) bytes += value?.length ?? 0
        }
        await publisher.send(records)
        this.sentBytes += bytes
        return end
      })
    }
  }

  #ledgerOf(campaign: string): AgentLedger {
    const ledger = this.#ledgers.get(campaign) ?? new AgentLedger(campaign)
    this.#ledgers.set(campaign, ledger)
    return ledger
  }

  async ledger(campaign: string): Promise<AgentLedger> {
    const ledger = this.#ledgerOf(campaign)
    await this.#online((bus) => ledger.refresh(bus))
    return ledger
  }

  enter(campaign: string, location: string, text: string): Promise<void> {
    return this.#online((bus) => this.#ledgerOf(campaign).put(bus, location, text))
  }

  async close(): Promise<void> {
    const bus = this.#bus
    this.#bus = undefined
    await bus?.close()
  }
}
