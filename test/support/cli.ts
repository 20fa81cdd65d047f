import { type ChildProcess, spawn } from 'node:child_process'
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { parse } from 'csv-parse/sync'

export const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url))
export const GOLDEN = fileURLToPath(new URL('../data/golden', import.meta.url))
/** Other people's recordings and sample files. Tests that need them are skipped without it. */
export const TEST_DATA = process.env.POLARSTREAM_TEST_DATA

export interface Run {
  child: ChildProcess
  stdout: string
  stderr: string
  exited: Promise<number | null>
}

/** Starts the built command line; the caller stops it. */
export function startCli(args: string[], env: Record<string, string> = {}, cli = CLI): Run {
  const child = spawn(process.execPath, [cli, ...args], { env: { ...process.env, ...env } })
  const run: Run = { child, stdout: '', stderr: '', exited: new Promise((resolve) => child.on('close', resolve)) }
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      run[stream] += text
    })
  }
  return run
}

export async function runCli(args: string[], env: Record<string, string> = {}) {
  const run = startCli(args, env)
  const code = await run.exited
  return { code, stdout: run.stdout, stderr: run.stderr }
}

/** Makes fresh folders, and removes them all through `cleanUp`: pass vitest's `afterAll`. */
export function scratchFolders(cleanUp: (remove: () => void) => void): () => string {
  const made: string[] = []
  cleanUp(() => {
    for (const folder of made) rmSync(folder, { recursive: true, force: true })
  })
  return () => {
    const folder = mkdtempSync(join(tmpdir(), 'polarstream-'))
    made.push(folder)
    return folder
  }
}

export function readCsv(...path: string[]): Record<string, string>[] {
  return parse(readFileSync(join(...path)), { columns: true, bom: true })
}

export function readJson(...path: string[]) {
  return JSON.parse(readFileSync(join(...path), 'utf8'))
}
