import { HOLD_MS, type Update } from '../src/update.ts'

const RETRY_MS = 1000
/** A link that drops silently shows only as an answer that is this much overdue. */
const OVERDUE_MS = 6000
const DOWNLOAD_MS = 60_000
const LEAST_PAUSE_MS = 25

interface Follower {
  /** The stamps of the regions on show. */
  stamps(): string[]
  apply(update: Update): void
  connected(is: boolean): void
}

async function nextUpdate(stamps: string[], signal: AbortSignal): Promise<Update | null> {
  const query = new URLSearchParams(location.search)
  query.set('have', stamps.join(' '))
  const request = new AbortController()
  const abort = () => request.abort()
  signal.addEventListener('abort', abort)
  let limit = setTimeout(abort, HOLD_MS + OVERDUE_MS)
  try {
    const response = await fetch(`update?${query}`, { signal: request.signal })
    clearTimeout(limit)
    limit = setTimeout(abort, DOWNLOAD_MS)
    // The token has changed; the page itself asks for the new one.
    if (response.status === 401) location.reload()
    if (!response.ok) throw new Error(`the monitor answered ${response.status}`)
    return response.status === 204 ? null : await response.json()
  } finally {
    clearTimeout(limit)
    signal.removeEventListener('abort', abort)
  }
}

/**
 * Asks for what has changed, again and again, until `signal` aborts. The server queues nothing for a page: each answer
 * is the present state, so a slow or returning page skips what it missed.
 */
export async function follow(follower: Follower, signal: AbortSignal): Promise<void> {
  // Without stamps the server answers at once, and with everything.
  let stamps: string[] = []
  while (!signal.aborted) {
    let pauseMs = RETRY_MS
    try {
      const update = await nextUpdate(stamps, signal)
      const started = performance.now()
      if (update) follower.apply(update)
      follower.connected(true)
      stamps = follower.stamps()
      // A slow tablet keeps half of its time for its user.
      pauseMs = Math.max(LEAST_PAUSE_MS, performance.now() - started)
    } catch {
      if (!signal.aborted) follower.connected(false)
      stamps = []
    }
    await new Promise((resume) => setTimeout(resume, pauseMs))
  }
}
