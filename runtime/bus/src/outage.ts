import { setTimeout as sleep } from 'node:timers/promises'
import { PolarstreamError } from '@polarstream/core'

const FIRST_PAUSE_MS = 100
const LONGEST_PAUSE_MS = 3000

export const isOutage = (error: unknown): error is PolarstreamError =>
  error instanceof PolarstreamError && error.code === 'SERVER_UNAVAILABLE'

export interface OutageOptions {
  /** Ends the waiting: the last failure is then thrown. The work is always tried once. */
  signal: AbortSignal
  /** Called once for each outage, not for each try. */
  onOutage?(error: PolarstreamError): void
}

/** Tries `work` again for as long as a server is unavailable. Any other failure is thrown. */
export async function retryWithBackoff<T>(work: () => Promise<T>, { signal, onOutage }: OutageOptions): Promise<T> {
  for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
    try {
      return await work()
    } catch (error) {
      if (!isOutage(error) || signal.aborted) throw error
      if (pauseMs === FIRST_PAUSE_MS) onOutage?.(error)
      if (!(await pause(pauseMs, signal))) throw error
    }
  }
}

/** Resolves to false if the signal has interrupted the pause. */
export const pause = (ms: number, signal: AbortSignal): Promise<boolean> =>
  sleep(ms, true, { signal }).catch(() => false)
