// Finds a broker that answers, among those that were given and those that the cluster has named since.
import { setTimeout as sleep } from 'node:timers/promises'
import type { Connection } from '../transport.ts'
import { classify } from './failures.ts'
import { adminOf, Session } from './session.ts'

/** The next broker is tried when the last has failed or has been silent for this long. */
const STAGGER_MS = 1000
/** With many brokers the steps are shorter, so that all have been tried by then. */
const ALL_TRIED_MS = 3000
const REMEMBERED_BROKERS = 8

/** The brokers that have answered, keyed by the given addresses. The most recent one comes first. */
const answered = new Map<string, string[]>()

/** The brokers of this cluster that have answered in this process, and the fallbacks that were given. */
export function knownBrokers({ brokers, fallbackBrokers = [] }: Connection): string[] {
  return [...new Set([...(answered.get(brokers.join()) ?? []), ...fallbackBrokers])].slice(0, REMEMBERED_BROKERS)
}

function remember({ brokers }: Connection, address: string): void {
  const earlier = answered.get(brokers.join()) ?? []
  answered.set(brokers.join(), [...new Set([address, ...earlier])].slice(0, REMEMBERED_BROKERS))
}

/** Logs in at the first broker that answers. A frozen one delays this by a second only, as the tries overlap. */
export async function openSession(connection: Connection, closing: AbortSignal): Promise<Session> {
  const seeds = new Set([...connection.brokers, ...knownBrokers(connection)])
  const sessions: Session[] = []
  const tries: Promise<Session>[] = []
  let winner: Session | undefined
  const endLosers = () => {
    for (const session of sessions) if (session !== winner) session.end()
  }
  closing.addEventListener('abort', endLosers)
  const stagger = new AbortController()
  const staggerMs = Math.min(STAGGER_MS, ALL_TRIED_MS / seeds.size)
  try {
    for (const seed of seeds) {
      if (winner || closing.aborted) break
      const session = new Session(connection, seed, (address) => remember(connection, address))
      const attempt = session.watch(adminOf(session)).then(() => (winner ??= session))
      sessions.push(session)
      tries.push(attempt)
      const settled = attempt.catch(() => {})
      await Promise.race([
        settled,
        Promise.any(tries).catch(() => {}),
        sleep(staggerMs, 0, { signal: stagger.signal }).catch(() => {}),
      ])
    }
    return await Promise.any(tries)
  } catch (error) {
    if (!(error instanceof AggregateError)) throw error
    // A fallback address may belong to another cluster by now, so only the given brokers can refuse us.
    const errors = error.errors.slice(0, new Set(connection.brokers).size)
    throw errors.find((one) => classify(one, connection, 'connect').kind === 'refusal') ?? errors[0] ?? closing.reason
  } finally {
    stagger.abort()
    closing.removeEventListener('abort', endLosers)
    endLosers()
  }
}
