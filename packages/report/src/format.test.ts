import { expect, test } from 'vitest'
import { fixed, percent } from './format.ts'
import { html } from './html.ts'

test.each([
  [null, '–'],
  [Number.NaN, '–'],
  [0, '0.00'],
  [-0.001, '0.00'],
  [-1.005e2, '−100.50'],
  [Infinity, '∞'],
  [-Infinity, '−∞'],
])('an undefined or infinite figure never reads as a number: %s', (value, text) => {
  expect(fixed(value, 2)).toBe(text)
})

test('a small share does not read as none', () => {
  expect([0, 0.002, 0.25].map(percent)).toEqual(['0%', '0.20%', '25%'])
})

test('text cannot leave an attribute or open an element, and markup is not escaped twice', () => {
  const name = `"'><b>&amp;`
  const escaped = '&quot;&#39;&gt;&lt;b&gt;&amp;amp;'
  expect(html`<p title="${name}">${[html`<i>${name}</i>`, null, false, 0]}</p>`.text).toBe(
    `<p title="${escaped}"><i>${escaped}</i>0</p>`,
  )
})
