import { type ExecFileOptions, execFile } from 'node:child_process'
import { accessSync, constants } from 'node:fs'
import { delimiter, join } from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import { PolarstreamError } from '@polarstream/core'

/** Tells the user what is going on. */
export type Say = (line: string) => void

export const lastLines = (text: string): string =>
  stripVTControlCharacters(text).trim().split('\n').slice(-12).join('\n')

/** Returns standard output and standard error together. If the program fails, the error quotes their last lines. */
export function runProgram(program: string, args: string[], options: ExecFileOptions = {}): Promise<string> {
  return new Promise((resolve, reject) => {
    execFile(program, args, { maxBuffer: 2 ** 26, ...options, encoding: 'utf8' }, (error, stdout, stderr) => {
      if (!error) return resolve(stdout + stderr)
      reject(new PolarstreamError('SETUP_NEEDED', `${program} failed:\n${lastLines(stdout + stderr) || error.message}`))
    })
  })
}

/** Returns the program's path, if it is on the PATH. */
export function findProgram(name: string): string | undefined {
  const candidates = (process.env.PATH ?? '').split(delimiter).filter(Boolean)
  return candidates
    .map((folder) => join(folder, name))
    .find((path) => {
      try {
        accessSync(path, constants.X_OK)
        return true
      } catch {
        return false
      }
    })
}
