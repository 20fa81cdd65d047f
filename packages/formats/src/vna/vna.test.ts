import { expect, test } from 'vitest'
import { fileWriter, readAll } from '../testing/files.ts'
import { ANRITSU, KEYSIGHT, ROHDE, TOUCHSTONE_1, TOUCHSTONE_2 } from '../testing/texts.ts'

const write = fileWriter()
const european = (text: string) => text.replaceAll(',', ';').replaceAll('.', ',')

test.each(
  Object.entries({
    TOUCHSTONE_1,
    TOUCHSTONE_2,
    KEYSIGHT,
    ROHDE,
    ANRITSU,
    'Touchstone with every option left out': '# s\n1 1 0 .1 90 1 0 1 0\n1.1 1 0 .01 180 1 0 1 0',
    'Touchstone with a bare # above its options': `#\n${TOUCHSTONE_1}`,
    'Touchstone in UTF-16 with a title': Buffer.from(
      `\ufeff測定 1\r\n${TOUCHSTONE_1.replaceAll('\n', '\r\n')}`,
      'utf16le',
    ),
    'Touchstone with decimal commas and CR': european(TOUCHSTONE_1).replaceAll('\n', '\r'),
    'Touchstone with a comment in a code page': Buffer.from(`! 20 \xb0C\n${TOUCHSTONE_1}`, 'latin1'),
    'Touchstone of three ports, row by row':
      '# ri khz\n1e6 1 0 2 0 3 0\n0 .1 5 0 6 0\n7 0 8 0 9 0\n1.1e6 1 0 2 0 3 0\n-.01 0 5 0 6 0\n7 0 8 0 9 0\n',
    'Touchstone with an upper triangle':
      '[Version] 2.1\n# RI\n[Number of Ports] 3\n[Number of Frequencies] 2\n[Matrix Format] Upper\n[Network Data]\n' +
      '1 1 0 0 .1 3 0 4 0 5 0 6 0\n1.1 1 0 -.01 0 3 0 4 0 5 0 6 0\n[End]\n',
    'Keysight through a European spreadsheet': european(KEYSIGHT).replace(/^(BEGIN.*|END|)$/gm, '$1;;;;'),
    'Keysight in lower case, with empty rows': KEYSIGHT.toLowerCase().replaceAll('\n', '\n\n'),
    'Keysight with a comma inside a heading':
      'Freq(Hz),"A,1"(REAL),"A,1"(IMAG),S21(MAG),S21(DEG)\n1e9,1,2,.1,90\n1.1e9,1,2,.01,180\n',
    'Keysight as displayed': 'Freq(Hz),S21 Log Mag(dB),S21 Phase(°)\n1e9,-20,90\n1.1e9,-40,180\n',
    'Keysight FieldFox': '! DATA Freq,S21 Real,S21 Imag\n! FREQ UNIT MHz\nBEGIN\n1000,0,0.1\n1100,-0.01,0\nEND\n',
    'Anritsu with decimal commas': european(ANRITSU).replaceAll(',GHZ', '.GHZ'),
    'Copper Mountain':
      '! COPPER MOUNTAIN TECHNOLOGIES, S5048\n! Stimulus(Hz), S21(dB), S21(Deg)\n1e9; -20,0; 90\n1,1e9; -40; 180\n',
    'plain, with tabs and radians': `Frequency sweep, room 3\nf_GHz\tS21_mag\tS21_phase_rad\n1\t0.1\t${Math.PI / 2}\n1.1\t0.01\t${Math.PI}\n`,
    'plain, with spaces': '% freq (MHz)  ReS21  ImS21\n  1000   0  0.1\n  1100  -0.01  0\n',
    'plain, with remarks and the columns reversed':
      'S21 im,S21 re,Freq(Hz),Remarks\n0.1,0,1e9,checked\n0,-0.01,1.1e9,\n',
    'plain, with a row of units': 'Frequency,S21,S21\nGHz,dB,deg\n1,-20,90\n1.1,-40,180\n',
    'plain, with thousands marked': 'Freq(Hz),S21 re,S21 im\n"1,000,000,000",0,0.1\n"1,100,000,000",-0.01,0\n',
  }),
)('%s is not misread', async (_, content) => {
  const { frequenciesHz, pairs } = await readAll(write('trace', content), 's21')
  expect(frequenciesHz).toEqual(Float64Array.of(1e9, 1.1e9))
  expect(pairs).toEqual([0, 0.1, -0.01, 0].map((value) => expect.closeTo(value, 12)))
})

test('normalized impedances of version 1 come out in ohms', async () => {
  expect((await readAll(write('z.s1p', '# Z RI R 75\n1 2 -1\n'), 'Z11')).pairs).toEqual([150, -75])
})

test('the same parameter in two channels is not taken for one', async () => {
  const path = write('two.csv', KEYSIGHT + KEYSIGHT.replace('-20,90', '0,0'))
  await expect(readAll(path, 'S21')).rejects.toThrow(/did you mean "S21#1"/)
  expect((await readAll(path, 'S21#2')).pairs[0]).toBe(1)
})

test.each([
  ['no.s2p', TOUCHSTONE_1.replace(/#.*/, ''), 'FILE_AMBIGUOUS', /line 3.*option line/],
  ['typo.s2p', TOUCHSTONE_1.replace('GHz', 'GHx'), 'FILE_AMBIGUOUS', /option line/],
  ['cut.s2p', TOUCHSTONE_1.split(' -30 11')[0], 'FILE_TRUNCATED', /last frequency/],
  ['gap.s2p', TOUCHSTONE_1.replace(' -7 5', ''), 'FILE_MALFORMED', /line 4/],
  ['renamed.s4p', TOUCHSTONE_1, 'FILE_MALFORMED', /4 ports need 32/],
  ['cut.ts', TOUCHSTONE_2.split('1100')[0], 'FILE_TRUNCATED', /2 frequencies/],
  ['order.ts', TOUCHSTONE_2.replace(/\[Two.*/, ''), 'FILE_MALFORMED', /Two-Port Data Order/],
  ['cut.csv', KEYSIGHT.replace('END\n', ''), 'FILE_TRUNCATED', /no END/],
  ['short.csv', ROHDE.slice(0, -10), 'FILE_TRUNCATED', /last line/],
  ['word.csv', KEYSIGHT.replace('-40', 'oops'), 'FILE_MALFORMED', /line 7: "oops" under "S21\(DB\)"/],
  ['first.csv', KEYSIGHT.replace('1000000000', 'oops'), 'FILE_MALFORMED', /line 6: "oops"/],
  ['hole.csv', KEYSIGHT.replace('1100000000', ''), 'FILE_MALFORMED', /line 7/],
  ['unit.csv', 'Freq,S21 re,S21 im\n2400,1,2\n', 'FILE_AMBIGUOUS', /"Freq" has no unit/],
  ['phase.csv', 'f(Hz),S21 dB,S21 phase\n1,-3,1.5\n2,-3,-3\n', 'FILE_AMBIGUOUS', /degrees or radians/],
  ['size.csv', 'f(Hz),S21 mag,S21 deg\n1,-30,15\n', 'FILE_AMBIGUOUS', /may be in dB/],
  ['marks.csv', 'f(MHz)\tS21 re\tS21 im\n1,500\t1\t2\n', 'FILE_AMBIGUOUS', /may be 1.5 or 1500/],
  ['level.csv', 'Freq(Hz),S21(DB)\n1,-30\n', 'FILE_UNSUPPORTED', /does not give a complex response/],
  ['bare.csv', '1e9,0,0.1\n1.1e9,-0.01,0\n', 'FILE_UNSUPPORTED', /needs headings/],
])('%s gets a message, not a guess', async (name, content, code, message) => {
  await expect(readAll(write(name, content), 'S21')).rejects.toMatchObject({
    code,
    message: expect.stringMatching(message),
  })
})
