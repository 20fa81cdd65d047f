import type { Message, Take } from '@polarstream/schemas'

/** The connection to the servers. Each call retries through an outage, and resolves when it is acknowledged. */
export interface Uplink {
  publish(messages: Message<'Take' | 'Snapshot' | 'Sweep'>[]): Promise<void>
  /** The ledger's entries for these locations as they are now. */
  ledger(campaign: string, locations: string[]): Promise<ReadonlyMap<string, string>>
  /** Stores an entry, and returns the one that it has replaced. */
  enter(campaign: string, location: string, text: string): Promise<string | undefined>
  /** The stored Take message of a take, if it can be found. */
  storedTake(ids: Pick<Take, 'campaign' | 'location' | 'take'>): Promise<Take | undefined>
}

export type Outcome =
  /**
   * `rewritten`: the samples contradict those sent earlier, so they went as a new take.
   * `absent`: sweeps that were sent earlier and still count, but are no longer on disk.
   * `replaces`: the other vehicle whose measurement a raised `take` has replaced.
   */
  | { kind: 'sent'; take: Take; sweeps: number; rewritten: boolean; absent: number; replaces?: string }
  | { kind: 'unchanged' }
  /** Sent as a Take with this problem. */
  | { kind: 'failed'; problem: string }
  /** Nothing was sent, and the broker keeps what it has. */
  | { kind: 'kept'; reason: string }
  /** Nothing was sent, and the broker lacks something that the campaign file says. The crew has to act. */
  | { kind: 'refused'; reason: string }
  /** The sounder is still at work on its files. */
  | { kind: 'moving' }
