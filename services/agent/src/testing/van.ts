import { rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { bytesOf } from '@polarstream/core'
import { npyHeader } from '@polarstream/formats'
import type { Message } from '@polarstream/schemas'
import { afterAll } from 'vitest'
import { scratchFolders } from '../../../../test/support/cli.ts'
import { type Agent, sendCampaign, watchCampaign } from '../agent.ts'
import { StateFile } from '../state-file.ts'
import type { Outcome, Uplink } from '../uplink.ts'

const scratch = scratchFolders(afterAll)
const TAPS = 4

/** Keeps what it is sent. */
export class Recorder implements Uplink {
  messages: Message<'Take' | 'Snapshot' | 'Sweep'>[] = []
  entries = new Map<string, string>()
  /** Runs before each publication is acknowledged. */
  before: () => void = () => {}

  async publish(messages: Recorder['messages']): Promise<void> {
    this.before()
    this.messages.push(...messages)
  }

  async ledger() {
    return this.entries
  }

  async enter(_campaign: string, location: string, text: string): Promise<string | undefined> {
    const replaced = this.entries.get(location)
    this.entries.set(location, text)
    return replaced
  }

  async storedTake(ids: { location: string; take: number }) {
    return this.takes().findLast(({ location, take }) => location === ids.location && take === ids.take)
  }

  /** The samples sent since the last call, as "take sweep value" for each first snapshot. */
  samples(): string[] {
    return this.messages.splice(0).flatMap(({ type, body }) => {
      if (type !== 'Snapshot' || body.snapshot > 0) return []
      return [`${body.take} ${body.txPol}${body.azimuthDeg} ${Buffer.from(body.samples).readFloatLE()}`]
    })
  }

  takes() {
    return this.messages.flatMap(({ type, body }) => (type === 'Take' ? [body] : []))
  }
}

/** A campaign of one location, with one file for each sweep. */
export class Van {
  readonly folder = scratch()
  readonly statePath = join(scratch(), 'state.json')
  readonly outcomes: Outcome[] = []
  readonly warnings: string[] = []
  /** These apply from the next call of `list` on. */
  sounder: object = {}
  axes = ['snapshot', 'tap']

  constructor(public uplink = new Recorder()) {
    this.list({})
  }

  list(keys: object, ...others: object[]): void {
    const sounder = { sampleRateHz: 30e6, azimuthsDeg: [0, 120, 240], ...this.sounder }
    const data = { file: '{id}_{txPol}_{azimuth}.npy', axes: this.axes }
    const locations = [{ id: 'L1', area: 'north', ...keys }, ...others]
    writeFileSync(join(this.folder, 'campaign.yaml'), JSON.stringify({ campaign: 'c', sounder, data, locations }))
  }

  fileOf(sweep: string, id = 'L1'): string {
    return join(this.folder, `${id}_${sweep[0]}_${sweep.slice(1)}.npy`)
  }

  measure(sweep: string, value: number, { snapshots = 2, id = 'L1' } = {}): void {
    const samples = new Float32Array(snapshots * TAPS * 2).fill(value)
    writeFileSync(this.fileOf(sweep, id), Buffer.concat([npyHeader('complex64', [snapshots, TAPS]), bytesOf(samples)]))
  }

  loseState(): void {
    rmSync(this.statePath)
  }

  #agent(options: Partial<Agent>): Agent {
    const warn = (message: string) => void this.warnings.push(message)
    const report = (_: string, outcome: Outcome) => void this.outcomes.push(outcome)
    const { signal } = new AbortController()
    const state = options.state ?? new StateFile(this.statePath, warn)
    return { uplink: this.uplink, state, reduce: false, restMs: 20, signal, warn, report, ...options }
  }

  /** One run of a new agent. Returns its last outcome. */
  async send(options: Partial<Agent> = {}): Promise<Outcome | undefined> {
    await sendCampaign(this.folder, this.#agent(options))
    return this.outcomes.at(-1)
  }

  async watching(options: Partial<Agent>, meanwhile: () => Promise<void>): Promise<void> {
    const stop = new AbortController()
    const watched = watchCampaign(this.folder, this.#agent({ ...options, signal: stop.signal }))
    try {
      await Promise.race([meanwhile(), watched])
    } finally {
      stop.abort()
      await watched
    }
  }
}
