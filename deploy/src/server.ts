// Starts and stops a server that outlives the command. All that belongs to it is in one folder.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { closeSync, existsSync, openSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { PolarstreamError } from '@polarstream/core'
import { withLock } from './lock.ts'
import { isFree, LOOPBACK } from './ports.ts'
import { processStamp } from './processes.ts'
import { lastLines, type Say } from './programs.ts'

const START_MS = 300_000
const STOP_MS = 60_000

export interface Server {
  name: string
  folder: string
  port: number
  /** The option that changes the port. */
  portOption: string
  /** The port that the server needs for itself, if the user has chosen it. */
  secondPort?: { port: number; option: string }
  /** Fetches the program and writes its settings. */
  prepare(say: Say): Promise<{ program: string; args: string[]; env?: Record<string, string> }>
  answers(): Promise<boolean>
}

interface Running {
  pid: number
  stamp: string
  port: number
}

const recordIn = (folder: string) => join(folder, 'process.json')
const isAlive = ({ pid, stamp }: Running) => stamp !== undefined && processStamp(pid) === stamp

/** The process that we started in this folder, if it still runs. A later process with the same id is ignored. */
export function runningServer(folder: string): Running | undefined {
  try {
    const running: Running = JSON.parse(readFileSync(recordIn(folder), 'utf8'))
    return isAlive(running) ? running : undefined
  } catch {
    return undefined
  }
}

async function launch(server: Server, log: string, say: Say): Promise<Running> {
  const { name, folder, port, portOption, secondPort } = server
  for (const wanted of [{ port, option: portOption }, ...(secondPort ? [secondPort] : [])]) {
    if (await isFree(wanted.port)) continue
    const problem = `${name} cannot listen on ${LOOPBACK}:${wanted.port}, because another program uses that port`
    throw new PolarstreamError('USAGE', `${problem}. Change ${wanted.option}`)
  }
  const { program, args, env } = await server.prepare(say)
  if (existsSync(log)) renameSync(log, `${log}.previous`)
  const output = openSync(log, 'a')
  const child = spawn(program, args, {
    cwd: folder,
    env: { ...process.env, ...env },
    detached: true,
    stdio: ['ignore', output, output],
  })
  closeSync(output)
  await once(child, 'spawn')
  child.unref()
  const pid = child.pid as number
  const running = { pid, stamp: processStamp(pid) as string, port }
  writeFileSync(recordIn(folder), JSON.stringify(running))
  return running
}

/** Waits until the server answers. Returns true if it had to be started. */
export function startServer(server: Server, say: Say = () => {}): Promise<boolean> {
  const { name, folder, port } = server
  const log = join(folder, 'server.log')
  return withLock(join(folder, 'lock'), async () => {
    const earlier = runningServer(folder)
    if (earlier && earlier.port !== port) {
      const advice = 'run `polarstream stack down` first, or give another --data-dir'
      throw new PolarstreamError('USAGE', `${name} already runs from ${folder}, on port ${earlier.port}; ${advice}`)
    }
    const running = earlier ?? (await launch(server, log, say))
    const deadline = performance.now() + START_MS
    while (!(await server.answers())) {
      if (!isAlive(running) || performance.now() > deadline) {
        await end(running, 'SIGKILL')
        const said = lastLines(readFileSync(log, 'utf8').replace(/^\s+at .*\n/gm, ''))
        throw new PolarstreamError('SERVER_UNAVAILABLE', `${name} did not start. ${log} ends:\n${said}`)
      }
      await sleep(100)
    }
    return !earlier
  })
}

async function end(running: Running, signal: NodeJS.Signals): Promise<void> {
  const deadline = performance.now() + STOP_MS
  if (isAlive(running)) process.kill(running.pid, signal)
  while (isAlive(running)) {
    if (signal !== 'SIGKILL' && performance.now() > deadline) return end(running, 'SIGKILL')
    await sleep(50)
  }
}

/** Waits until the process has ended. Returns true if it was running. The data is kept. */
export async function stopServer(folder: string, signal: NodeJS.Signals = 'SIGTERM'): Promise<boolean> {
  if (!existsSync(folder)) return false
  return withLock(join(folder, 'lock'), async () => {
    const running = runningServer(folder)
    if (running) await end(running, signal)
    rmSync(recordIn(folder), { force: true })
    return running !== undefined
  })
}
