import fc from 'fast-check'
import { expect, test } from 'vitest'
import { tagValue } from './tag-value.ts'

const decoded = (value: string) => value.replace(/%([0-9A-F]{2})/g, (_, hex) => String.fromCharCode(parseInt(hex, 16)))

test.each(['L1', '007', '青山 3, "north"', "it's", '<script>', '=1+1', '50% wet'])('%s is not disfigured', (id) => {
  expect(tagValue(id)).toBe(id)
})

test('two ids never share a tag, and no tag holds what line protocol or Grafana would change', () => {
  const ids = fc.string({ unit: fc.constantFrom(...'%\\$\n\r\t\u0085 25CA04c青') })
  fc.assert(
    fc.property(ids, (id) => {
      expect(decoded(tagValue(id))).toBe(id)
      expect(tagValue(id)).not.toMatch(/[\\$\p{Cc}]/u)
    }),
    { seed: 1, numRuns: 2000 },
  )
})
