import { expect, test } from 'vitest'
import { fileWriter, readAll } from '../testing/files.ts'

const write = fileWriter()
const PARTS = '1.5e9,0,0.1\n1.6e9,-0.01,0\n'
const DB_DEG = '1.5e9,-20,90\n1.6e9,-40,180\n'
const SIZE_DEG = '1.5e9,0.1,90\n1.6e9,0.01,180\n'
const SIZE_RAD = `1.5e9,0.1,${Math.PI / 2}\n1.6e9,0.01,${Math.PI}\n`
const ENA = `"# Channel 1"\n"# Trace 1"\nFrequency, Formatted Data, Formatted Data\n${PARTS}`
const RESPONSE = {
  frequenciesHz: Float64Array.of(1.5e9, 1.6e9),
  pairs: [0, 0.1, -0.01, 0].map((value) => expect.closeTo(value, 12)),
}

test.each([
  ['Freq(Hz),S21(dB),Phase(deg)', DB_DEG, 'S21'],
  ['Frequency (Hz),Gain (dB),Phase (deg)', DB_DEG, undefined],
  ['Freq (Hz),|S21|,arg(S21) [deg]', SIZE_DEG, 'S21'],
  ['f/Hz,|H|,∠H (°)', SIZE_DEG, undefined],
  ['freq_hz,mag,ang (rad)', SIZE_RAD, undefined],
  ['Freq(Hz),S21 Real,Imag', PARTS, 'S21'],
  ['Freq(Hz),S11(dB),Phase(deg),S21(dB),Phase(deg)', '1.5e9,-3,7,-20,90\n1.6e9,-3,7,-40,180\n', 'S21'],
  ['freq;reTrc1_S21;imTrc1_S21;', PARTS.replaceAll(',', ';'), 'S21'],
  ['freq;dbTrc2_S21;angTrc2_S21;', DB_DEG.replaceAll(',', ';'), 'S21'],
  ['freq[Hz];mag:Trc1_S21;ang:Trc1_S21', SIZE_DEG.replaceAll(',', ';'), 'S21'],
])('the headings %s are understood', async (headings, rows, name) => {
  expect(await readAll(write('trace.csv', `${headings}\n${rows}`), name)).toMatchObject(RESPONSE)
})

test.each([
  [ENA, ['frequencyHz', 'real', 'imaginary'], undefined],
  [`${ENA.replace('0.1', '7')}\n${ENA}`, ['frequencyHz', 'S21.real', 'S21.imaginary'], 'S21#2'],
  ['1 1.5 -20 90\n2 1.6 -40 180\n', ['skip', 'frequencyGHz', 'db', 'phaseDeg'], undefined],
  [`freq_hz,mag,ang\n${SIZE_RAD}`, ['frequencyHz', 'magnitude', 'phaseRad'], undefined],
])('the campaign file can say what the columns hold: %#', async (text, columns, name) => {
  expect(await readAll(write('trace.csv', text), name, { columns })).toMatchObject(RESPONSE)
})

test('stated columns do not hide a damaged first row, or frequencies in another column', async () => {
  const read = (text: string) =>
    readAll(write('trace.csv', text), undefined, { columns: ['frequencyHz', 'real', 'imaginary'] })
  await expect(read(ENA.replace('0.1', 'n/a'))).rejects.toThrow(/line 4: "n\/a"/)
  await expect(read('0.1,0,1e9\n0.3,0,2e9\n0.2,0,3e9\n')).rejects.toThrow(/neither rises nor falls; correct "columns"/)
})

const RADIO_LOG = ['F0', 'F1']
  .map((tick) => `sent in slot ${tick} 1C2D\n\n3 frames, clock 1.5\n12, -7\n-3, 40\n`)
  .join('')
const ROWS = '0 -3 10\n0.5 -3 20\n'

test.each([
  ['a.csv', `freq_hz,mag,ang\n${SIZE_RAD}`, /"ang" has no unit.*columns: \[/],
  ['a.csv', 'f(Hz),mag,phase (deg)\n1,1,3.1\n2,1,-3.1\n', /wraps round at ±π/],
  ['a.csv', `f(Hz),mag,phase (rad)\n${SIZE_DEG}`, /not in radians/],
  ['a.csv', ENA, /headings do not say which columns hold the response; [^;]*columns: \[[^;]*$/],
  ['a.csv', `Freq(Hz),Insertion loss (dB),Phase (deg)\n${DB_DEG}`, /does not give a complex response/],
  ['a.csv', 'Time(s),S21(DB),S21(DEG)\n0,-3,1\n0.1,-3,2\n', /first column is "Time\(s\)"/],
  ['a.log', RADIO_LOG, /neither Touchstone nor a table with a frequency column/],
  ['a.s1p', `# s S dB R 50\n${ROWS}`, /sweep over time/],
  ['a.s1p', `# ms S MA R 50\n${ROWS}`, /sweep over time/],
  ['a.s1p', `# dBm S DB R 50\n${ROWS}`, /sweep over power/],
  ['a.s1p', `! CW time sweep\n# Hz S DB R 50\n${ROWS}`, /sweep over time/],
  ['a.s1p', '# GHz S DB R 50\n2.4 -3 10\n2.4 -3 20\n', /all its points are at 2400000000 Hz/],
  ['a.s1p', '# MHz S RI R 75 ohms\n1 2 3\n', /line 1: "ohms" does not belong/],
  [
    'a.ts',
    '[Version] 2.0\n# Hz S RI\n[Number of Ports] 1\n[Reference]\n50\n1 2 3\n',
    /line 6.*\[Network Data\] is missing/,
  ],
])('%s is refused with its cause: %#', async (name, text, message) => {
  await expect(readAll(write(name, text))).rejects.toThrow(message)
})
