import { FETCH_BYTES, FETCH_WAIT_MS, type Feed, PARTITION_FETCH_BYTES, timeoutMsFor } from '../data-path.ts'
import type { Batch, Connection, Position } from '../transport.ts'
import { type Fetched, fetchFrom } from './fetch.ts'
import { Link } from './link.ts'
import { rangesOf } from './offsets.ts'
import { readBatches } from './record-batches.ts'

/** The partitions that one broker leads, and the fetch that is under way for them. */
interface Lane {
  link: Link
  leader: number
  positions: Position[]
  answer?: Promise<[Lane, Fetched[]]>
}

/** Keeps one fetch under way at each leader, so that a quiet broker does not hold up a busy one. */
export class KafkajsFeed implements Feed {
  readonly #link: Link
  #lanes: Lane[] | undefined

  constructor(
    private readonly connection: Connection,
    private readonly starts: Position[],
  ) {
    this.#link = new Link(connection)
  }

  async next(): Promise<Batch[]> {
    this.#lanes ??= await this.#openLanes()
    const [lane, answer] = await Promise.race(this.#lanes.map((lane) => lane.answer ?? this.#ask(lane)))
    const batches: Batch[] = []
    let budgetBytes = 2 * FETCH_BYTES
    for (const { topic, partition, outOfRange, high, bytes } of answer) {
      const position = lane.positions.find((at) => at.topic === topic && at.partition === partition) as Position
      if (outOfRange) {
        position.next = (await lane.link.run((session) => rangesOf(session, topic)))[partition].low
        continue
      }
      const { records, next } = readBatches(bytes, position.next, budgetBytes)
      if (next === position.next) continue
      for (const { value } of records) budgetBytes -= value?.length ?? 0
      position.next = next
      batches.push({ topic, partition, records, next, high })
      // Those that were served go to the back, so that none starves.
      lane.positions = [...lane.positions.filter((other) => other !== position), position]
    }
    this.#ask(lane)
    return batches
  }

  async #openLanes(): Promise<Lane[]> {
    const byLeader = await this.#link.run((session) => session.byLeader(this.starts.map((start) => ({ ...start }))))
    return [...byLeader].map(([leader, positions], index) => ({
      link: index === 0 ? this.#link : new Link(this.connection),
      leader,
      positions,
    }))
  }

  #ask(lane: Lane): Promise<[Lane, Fetched[]]> {
    const { link, leader, positions } = lane
    lane.answer = link
      .run(
        async (session) => fetchFrom(await session.broker(leader), positions, PARTITION_FETCH_BYTES, FETCH_WAIT_MS),
        {
          timeoutMs: timeoutMsFor(0) * 3,
          patienceMs: 0,
        },
      )
      .then((answer) => [lane, answer])
    // The next call reports it.
    lane.answer.catch(() => {})
    return lane.answer
  }

  async close(): Promise<void> {
    this.#link.close()
    for (const { link } of this.#lanes ?? []) link.close()
  }
}
