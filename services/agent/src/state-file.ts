import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { messageOf, PolarstreamError } from '@polarstream/core'
import * as z from 'zod'

const FORMAT = 'polarstream agent state'
/** Raise it only for a change that older agents must not ignore. */
const VERSION = 1
/** A campaign of thousands of locations makes a file of a megabyte, too much to write after every sweep. */
const SAVE_EVERY_MS = 200

const progress = z.object({
  /** The ledger entry that this is about. Every sweep of it that is not pending has been acknowledged. */
  lineage: z.string(),
  revision: z.number(),
  reduce: z.boolean(),
  pending: z.array(z.string()),
  /** Stamp of the files, and digest of the Take, once the last message is acknowledged too. */
  finished: z.object({ stamp: z.string(), take: z.string() }).optional(),
})
const contents = z.object({ version: z.literal(VERSION), locations: z.array(z.tuple([z.string(), progress])) })

export type Progress = z.infer<typeof progress>

/** What has been acknowledged. It only saves sending things twice, so a file that is lost or unwritable is no error. */
export class StateFile {
  readonly #locations: Map<string, Progress>
  #savedAtMs = Number.NEGATIVE_INFINITY
  #unsaved = false
  #warned = false

  constructor(
    readonly path: string,
    private readonly warn: (message: string) => void,
  ) {
    this.#locations = new Map(this.#read())
  }

  #read(): [string, Progress][] {
    let text: string
    try {
      text = readFileSync(this.path, 'utf8')
    } catch (error) {
      if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '')) return []
      throw new PolarstreamError('USAGE', `--state ${this.path}: ${messageOf(error)}; name a file`)
    }
    // A power cut leaves it empty, zeroed or cut short. Anything else may be the user's data.
    const opening = `{"format":"${FORMAT}"`
    if (!text.startsWith(opening) && !opening.startsWith(text.replace(/^\0+$/, ''))) {
      throw new PolarstreamError('USAGE', `--state ${this.path} is not an agent's state file; name another`)
    }
    const version = Number(/^[^,]*,"version":(\d+)[,}]/.exec(text)?.[1])
    if (version > VERSION) {
      const problem = `--state ${this.path} was written by a newer polarstream (version ${version} of the file)`
      throw new PolarstreamError('SETUP_NEEDED', `${problem}; upgrade this agent, or name another file`)
    }
    try {
      return contents.parse(JSON.parse(text)).locations
    } catch {
      this.warn(`${this.path} is damaged, so everything is sent again`)
      return []
    }
  }

  get(key: string): Progress | undefined {
    return this.#locations.get(key)
  }

  set(key: string, value: Progress): void {
    this.#locations.set(key, value)
    this.#unsaved = true
    if (performance.now() - this.#savedAtMs >= SAVE_EVERY_MS) this.save()
  }

  save(): void {
    if (!this.#unsaved) return
    this.#savedAtMs = performance.now()
    const partial = `${this.path}.${process.pid}.partial`
    try {
      mkdirSync(dirname(this.path), { recursive: true })
      writeFileSync(partial, JSON.stringify({ format: FORMAT, version: VERSION, locations: [...this.#locations] }))
      renameSync(partial, this.path)
      this.#unsaved = false
    } catch (error) {
      if (!this.#warned) this.warn(`${messageOf(error)}; a restart will send everything again. Name another --state`)
      this.#warned = true
    }
  }
}
