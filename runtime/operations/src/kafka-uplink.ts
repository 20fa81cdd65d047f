import type { Uplink } from '@polarstream/agent'
import { AgentLedger, type Bus, isOutage, Publisher, retryWithBackoff, StoredTakes } from '@polarstream/bus'
import type { Take } from '@polarstream/schemas'
import type { OutgoingRecord } from '@polarstream/transport'

/** What is sent again after the link has dropped. */
const PORTION_BYTES = 3_000_000
const REMIND_EVERY_MS = 300_000

/** The agent's connection to Kafka. Every call, including the first, waits for as long as the broker is unavailable. */
export class KafkaUplink implements Uplink {
  sentBytes = 0
  readonly #ledgers = new Map<string, AgentLedger>()
  #bus: Bus | undefined
  #storedTakes: StoredTakes | undefined
  #outage: { sinceMs: number; saidMs: number } | undefined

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
        if (!isOutage(error) || this.signal.aborted) throw error
        this.#reportOutage(error)
        // Opening it again creates the topics if the broker comes back empty. Closing may take long on a dead link.
        this.close().catch(() => {})
        throw error
      }
    }
    const result = await retryWithBackoff(attempt, { signal: this.signal })
    if (this.#outage) this.report('Online again')
    this.#outage = undefined
    return result
  }

  #reportOutage({ message }: Error): void {
    const nowMs = performance.now()
    if (!this.#outage) {
      this.#outage = { sinceMs: nowMs, saidMs: nowMs }
      this.report(`Offline: ${message}. The agent keeps trying, and nothing is lost.`)
    } else if (nowMs - this.#outage.saidMs >= REMIND_EVERY_MS) {
      this.#outage.saidMs = nowMs
      this.report(`Still offline after ${Math.round((nowMs - this.#outage.sinceMs) / 60_000)} minutes: ${message}`)
    }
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

  ledger(campaign: string, locations: string[]): Promise<Map<string, string>> {
    return this.#online((bus) => this.#ledgerOf(campaign).entries(bus, locations))
  }

  enter(campaign: string, location: string, text: string): Promise<string | undefined> {
    return this.#online((bus) => this.#ledgerOf(campaign).put(bus, location, text))
  }

  storedTake(ids: Pick<Take, 'campaign' | 'location' | 'take'>): Promise<Take | undefined> {
    return this.#online((bus) => {
      if (this.#storedTakes?.context.bus !== bus) {
        this.#storedTakes = new StoredTakes({ bus, log: { info() {}, warn() {} }, signal: this.signal, failFast: true })
      }
      return this.#storedTakes.find(ids).catch((error) => {
        // A van's account need not have the right to read those topics.
        if (isOutage(error) || this.signal.aborted) throw error
        return undefined
      })
    })
  }

  async close(): Promise<void> {
    const bus = this.#bus
    this.#bus = undefined
    await bus?.close()
  }
}
