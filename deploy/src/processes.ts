import { spawnSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'

/**
 * Tells a process from a later one with the same id, by when it started. Undefined if there is none, or only a zombie.
 */
export function processStamp(pid: number): string | undefined {
  if (!existsSync('/proc/self/stat')) {
    const env = { ...process.env, LC_ALL: 'C', TZ: 'UTC' }
    const { stdout } = spawnSync('ps', ['-o', 'state=,lstart=', '-p', String(pid)], { encoding: 'utf8', env })
    return /^[^Z\s]\S*\s+(.+)/.exec(stdout?.trim() ?? '')?.[1]
  }
  try {
    // Fields 3 (state), 20 (threads) and 22 (start time) of proc(5); the name before them may hold spaces.
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' ')
    // A dying process shows as a zombie while its other threads still hold its ports.
    if (fields[0] === 'Z' && Number(fields[17]) <= 1) return undefined
    return `${readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim()}/${fields[19]}`
  } catch {
    return undefined
  }
}
