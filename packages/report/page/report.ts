import { keepFiguresDrawn } from './figures.ts'
import { browseLocations } from './locations.ts'

const drawFigures = keepFiguresDrawn()
if ('DecompressionStream' in globalThis) void browseLocations(drawFigures)
else document.getElementById('old-browser')?.removeAttribute('hidden')
