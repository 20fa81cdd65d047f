// Gaussian noise by the ziggurat method (Marsaglia and Tsang 2000, doi:10.18637/jss.v005.i08).
// A full-size location needs 31 million draws, which take seconds by Box-Muller.
import type { Random } from '@polarstream/core'

const LAYERS = 256
/** Where the tail starts, and the area of each layer, for 256 layers. */
const TAIL_START = 3.654_152_885_361_009
const LAYER_AREA = 0.004_928_673_233_99

const density = (x: number): number => Math.exp(-0.5 * x * x)

/** Half-widths of the layers, from the base, which includes the tail, to 0 at the top. */
const EDGES = new Float64Array(LAYERS + 1)
EDGES[0] = LAYER_AREA / density(TAIL_START)
EDGES[1] = TAIL_START
for (let layer = 2; layer < LAYERS; layer++) {
  EDGES[layer] = Math.sqrt(-2 * Math.log(LAYER_AREA / EDGES[layer - 1] + density(EDGES[layer - 1])))
}
const HEIGHTS = EDGES.map(density)

/** For the 1.5% of draws outside a layer's inner rectangle. */
function edgeDraw(x: number, layer: number, random: Random): number {
  if (layer > 0) return random.uniform(HEIGHTS[layer], HEIGHTS[layer + 1]) < density(x) ? x : random.normal()
  for (;;) {
    const beyond = -Math.log(random.uniform()) / TAIL_START
    if (-2 * Math.log(random.uniform()) > beyond * beyond) return Math.sign(x) * (TAIL_START + beyond)
  }
}

/** Fills `into` with independent normal values of mean 0. */
export function fillNormal(into: Float32Array, sd: number, random: Random): void {
  // The generator of `Random` again, with its state in locals: three times as fast.
  let a = random.uint32() | 0
  let b = random.uint32() | 0
  let c = random.uint32() | 0
  for (let at = 0; at < into.length; at++) {
    const bits = (a + b + at) | 0
    a = b ^ (b >>> 9)
    b = (c + (c << 3)) | 0
    c = (((c << 21) | (c >>> 11)) + bits) | 0
    // The layer and the value take separate bits; sharing them makes the two depend on each other.
    const layer = bits & (LAYERS - 1)
    const x = ((bits >> 8) + 0.5) * 2 ** -23 * EDGES[layer]
    into[at] = sd * (Math.abs(x) < EDGES[layer + 1] ? x : edgeDraw(x, layer, random))
  }
}
