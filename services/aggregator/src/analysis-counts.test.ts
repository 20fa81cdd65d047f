import { resolveSettings } from '@polarstream/core'
import { defineAnalysis } from '@polarstream/core/node'
import { expect, test } from 'vitest'
import { AnalysisCounts } from './analysis-counts.ts'

test('results from before a setting existed agree with those that have it at its default', () => {
  const { weakPortDb, ...older } = resolveSettings()
  const current = defineAnalysis('live', resolveSettings())
  const counts = new AnalysisCounts()
  counts.add({ ...current, settingsJson: JSON.stringify(older) }, 1)
  counts.add(current, 1)
  expect(counts.prevailing(current)).toEqual({ analysis: current, warnings: [] })
  counts.add(defineAnalysis('live', resolveSettings({ weakPortDb: weakPortDb + 1 })), 1)
  expect(counts.prevailing(current).warnings).toEqual([expect.stringContaining('1 of 3 locations')])
})
