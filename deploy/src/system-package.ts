import { join } from 'node:path'
import { PolarstreamError } from '@polarstream/core'
import { cacheFolder } from './cache.ts'
import { withLock } from './lock.ts'
import { findProgram, runProgram, type Say } from './programs.ts'

export interface SystemPackage {
  /** The program that is needed. */
  program: string
  /** Its packages on Debian and Ubuntu, with spaces between. */
  apt: string
  /** Its Homebrew formula. */
  brew?: string
  /** Returns false if the program that was found is not suitable, for example too old. */
  suits?(path: string): Promise<boolean>
}

/** The path of a program. One that is missing is installed if we are root on Debian; otherwise the error says how. */
export async function ensureSystemPackage(needed: SystemPackage, say: Say = () => {}): Promise<string> {
  const { program, apt, brew, suits } = needed
  const find = async () => {
    const path = findProgram(program)
    return path && (!suits || (await suits(path))) ? path : undefined
  }
  const install = async () => {
    say(`Installing ${apt} ...`)
    const options = { env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } }
    await runProgram('apt-get', ['update'], options)
    await runProgram(
      'apt-get',
      ['-o', 'DPkg::Lock::Timeout=600', 'install', '-y', '--no-install-recommends', ...apt.split(' ')],
      options,
    )
    return find()
  }
  const hasApt = findProgram('apt-get') !== undefined
  let path = await find()
  if (!path && hasApt && process.getuid?.() === 0) {
    path = await withLock(join(cacheFolder(), 'apt.lock'), async () => (await find()) ?? install())
  }
  if (path) return path
  const command = !hasApt && brew && findProgram('brew') ? `brew install ${brew}` : `sudo apt-get install ${apt}`
  throw new PolarstreamError('SETUP_NEEDED', `${program} is missing from the PATH, or too old. Run: ${command}`)
}
