import { randomUUID } from 'node:crypto'
import { mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { processStamp } from './processes.ts'

const ticketOf = (pid: number) => `${pid} ${encodeURIComponent(processStamp(pid) ?? '')}`

/**
 * Runs `work` while no other process holds the folder `lock`. The holder's ticket is a file in it: a rename succeeds
 * only onto an empty folder, and removing a dead holder's ticket by name cannot hit a living one's.
 */
export async function withLock<T>(lock: string, work: () => Promise<T>): Promise<T> {
  const ticket = ticketOf(process.pid)
  const offer = `${lock}-${randomUUID()}`
  mkdirSync(offer, { recursive: true })
  writeFileSync(join(offer, ticket), '')
  for (;;) {
    try {
      renameSync(offer, lock)
      break
    } catch (error) {
      if (!['ENOTEMPTY', 'EEXIST'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error
    }
    for (const held of readdirSync(lock)) {
      if (held !== ticketOf(Number.parseInt(held, 10))) rmSync(join(lock, held), { force: true })
    }
    await sleep(100)
  }
  try {
    return await work()
  } finally {
    rmSync(join(lock, ticket), { force: true })
  }
}
