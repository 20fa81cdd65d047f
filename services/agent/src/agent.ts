import { setTimeout as sleep } from 'node:timers/promises'
import { type Campaign, type CampaignLocation, loadCampaign } from '@polarstream/campaign'
import { PolarstreamError } from '@polarstream/core'
import { type FollowOptions, followCampaign, standingTakes } from './follow-campaign.ts'
import { sendLocation } from './send-location.ts'
import { filesOf, stampOf } from './stamps.ts'
import type { Outcome } from './uplink.ts'
import type { Sender } from './upload.ts'

/** How often an idle agent makes sure that the broker still has what it was sent. */
const CHECK_EVERY_MS = 5000

export interface Agent extends Sender, Pick<FollowOptions, 'vehicle' | 'signal' | 'restMs' | 'settleMs' | 'warn'> {
  report(location: string, outcome: Outcome): void
}

function unknownVehicle(campaign: Campaign, vehicle: string | undefined): string | undefined {
  const vehicles = [...new Set(campaign.locations.map(({ take }) => take.vehicle))]
  if (vehicle === undefined || vehicles.length === 0 || vehicles.includes(vehicle)) return undefined
  return `--vehicle ${vehicle}: no location of ${campaign.file} has this vehicle; it lists ${vehicles.join(', ')}`
}

/** Returns the ids that the ledger lacks. The cluster has lost these locations since they were sent. */
async function lost({ uplink }: Agent, campaign: string, ids: string[]): Promise<string[]> {
  const ledger = await uplink.ledger(campaign, ids)
  return ids.filter((id) => !ledger.get(id))
}

/** Sends the files that there are now, and returns when all is acknowledged. */
export async function sendCampaign(path: string, agent: Agent): Promise<void> {
  const { vehicle, signal, restMs = 1000, state } = agent
  const campaign = await loadCampaign(path)
  const complaint = unknownVehicle(campaign, vehicle)
  if (complaint) throw new PolarstreamError('USAGE', complaint)
  campaign.warnings.forEach((warning) => void agent.warn(warning))
  const all = standingTakes(campaign, vehicle)
  const idOf = ({ take }: CampaignLocation) => take.location
  const refused = new Set<string>()
  try {
    for (let due = all; due.length > 0; ) {
      const moving: string[] = []
      for (const location of due) {
        signal.throwIfAborted()
        const stamp = await stampOf(await filesOf(location))
        const outcome = await sendLocation(agent, { location, growing: false, stamp })
        agent.report(idOf(location), outcome)
        if (outcome.kind === 'moving') moving.push(idOf(location))
        if (outcome.kind === 'refused') refused.add(idOf(location))
      }
      const stored = all.map(idOf).filter((id) => !refused.has(id))
      const again = new Set([...moving, ...(await lost(agent, campaign.id, stored))])
      due = all.filter((location) => again.has(idOf(location)))
      if (due.length > 0) await sleep(restMs, undefined, { signal })
    }
  } finally {
    state.save()
  }
}

/** Follows the campaign's folder until the signal. */
export async function watchCampaign(path: string, agent: Agent): Promise<void> {
  const warned = new Set<string>()
  const stored = new Set<string>()
  const moving: string[] = []
  let campaignId = ''
  let checkedAtMs = performance.now()

  function onCampaign(campaign: Campaign): void {
    if (campaign.id !== campaignId) stored.clear()
    campaignId = campaign.id
    for (const warning of [...campaign.warnings, unknownVehicle(campaign, agent.vehicle)]) {
      if (warning === undefined || warned.has(warning)) continue
      warned.add(warning)
      agent.warn(warning)
    }
  }

  async function again(): Promise<string[]> {
    agent.state.save()
    if (performance.now() - checkedAtMs < CHECK_EVERY_MS) return []
    const ids = await lost(agent, campaignId, [...stored])
    for (const id of ids) stored.delete(id)
    checkedAtMs = performance.now()
    return [...ids, ...moving.splice(0)]
  }

  try {
    for await (const change of followCampaign(path, { ...agent, onCampaign, again })) {
      const id = change.location.take.location
      const outcome = await sendLocation(agent, change)
      agent.report(id, outcome)
      if (outcome.kind !== 'moving') stored.add(id)
      // Writes through a memory map may leave a file's times as they were, so the location must be retried explicitly.
      else if (!change.growing) moving.push(id)
    }
  } finally {
    agent.state.save()
  }
}
