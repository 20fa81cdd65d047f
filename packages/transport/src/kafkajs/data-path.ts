import { BATCH_BYTES, type DataPath, timeoutMsFor } from '../data-path.ts'
import { inPortions } from '../portions.ts'
import type { Connection, OutgoingRecord } from '../transport.ts'
import { KafkajsFeed } from './feed.ts'
import { Link } from './link.ts'
import { produceTo } from './produce.ts'
import type { Session } from './session.ts'

async function produce(session: Session, records: OutgoingRecord[]): Promise<void> {
  for (const [leader, led] of await session.byLeader(records)) await produceTo(await session.broker(leader), led)
}

/**
 * One request is under way at a time, so a retry can double records but not reorder them.
 * kafkajs's idempotence is left off: it loses count of its sequence numbers when an answer is lost.
 */
export function kafkajsDataPath(connection: Connection): DataPath {
  const link = new Link(connection)
  return {
    send: inPortions(BATCH_BYTES, (records, bytes) =>
      link.run((session) => produce(session, records), { timeoutMs: timeoutMsFor(bytes) }),
    ),
    feed: (positions) => new KafkajsFeed(connection, positions),
    close: async () => link.close(),
  }
}
