// Nothing arrives while a large request is being uploaded, and librdkafka's sockets cannot be watched. Small requests
// on other connections then show whether the link is alive.
import { Outage } from './failures.ts'
import { adminOf, perSession, type Session } from './session.ts'

const PROBE_EVERY_MS = 3000
const CHECK_EVERY_MS = 250

/** `leaders` has the leaders that each topic had when the session first used it. */
const stateOf = perSession(() => ({ leaders: new Map<string, string>(), dueAtMs: 0 }))

/** Asks every leader of the topic for its offsets. Fails if they have changed: a request may be stuck at an old one. */
async function probe(session: Session, topic: string): Promise<void> {
  const admin = await adminOf(session)
  const { partitions } = (await admin.fetchTopicMetadata({ topics: [topic] })).topics[0]
  const leaders = String(partitions.map(({ partitionId, leader }) => `${partitionId}:${leader}`).sort())
  const known = stateOf(session).leaders
  if (leaders !== (known.get(topic) ?? leaders)) throw new Outage(`the leaders of ${topic} have changed`)
  await admin.fetchTopicOffsets(topic)
  known.set(topic, leaders)
}

/**
 * Does `work`, and probes the topics' leaders every few seconds until it is done.
 * The first probe comes before the work, so that a drop-out that kills the work's connections also kills the probe's.
 * It also names a wrong password or a missing topic, which librdkafka reports as a mere time-out.
 */
export async function withProbes<T>(session: Session, topics: string[], work: () => Promise<T>): Promise<T> {
  const state = stateOf(session)
  const probeAll = async (wanted: string[]) => {
    state.dueAtMs = Infinity
    for (const topic of wanted) await probe(session, topic)
    state.dueAtMs = performance.now() + PROBE_EVERY_MS
  }
  const fresh = topics.filter((topic) => !state.leaders.has(topic))
  if (fresh.length > 0) await probeAll(fresh)
  const timer = setInterval(() => {
    if (performance.now() >= state.dueAtMs) session.watch(probeAll(topics)).catch((error) => session.end(error))
  }, CHECK_EVERY_MS)
  try {
    return await session.watch(work())
  } finally {
    clearInterval(timer)
  }
}
