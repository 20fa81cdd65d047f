import { setTimeout as sleep } from 'node:timers/promises'

/** Polls until `holds` gives something truthy, and returns that. The limit is generous, for a loaded machine. */
export async function until<T>(what: string, holds: () => T | Promise<T>, limitMs = 90_000): Promise<NonNullable<T>> {
  const deadline = performance.now() + limitMs
  for (;;) {
    const result = await holds()
    if (result) return result
    if (performance.now() > deadline) throw new Error(`timed out waiting until ${what}`)
    await sleep(25)
  }
}
