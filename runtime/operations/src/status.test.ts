import { expect, test } from 'vitest'
import { StoredCampaign } from './inventory.ts'
import { campaignAttention } from './status.ts'

test('a location that an agent began long ago, and that has no result, needs attention', () => {
  const stored = new StoredCampaign()
  stored.sent.set('early', { atMs: 0 }).set('recent', { atMs: 600_000 })
  expect(campaignAttention('c', stored, 800_000)).toEqual([])
  expect(campaignAttention('c', stored, 1_000_000)).toEqual([expect.stringContaining('have no result: early.')])
})
