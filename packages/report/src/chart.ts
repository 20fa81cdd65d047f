// A figure as plain JSON. The server side describes it; page/draw-chart.ts draws it.

export interface Axis {
  label: string
  /** Taken from the data if left out. Marks are clipped to it. */
  domain?: [number, number]
  ticks?: number[]
  /** Tick labels wrap at this period, for an axis that runs on through 360°. */
  period?: number
  log?: boolean
  hidden?: boolean
}

/** A number picks a colour together with a dash pattern, so that series stay apart in greyscale. */
export type Tone = number | 'ink' | 'reference' | 'limit'

export type DotShape = 'circle' | 'ring' | 'triangle' | 'diamond' | 'cross'

interface Series {
  /** Its entry in the legend, if any. */
  label?: string
  tone: Tone
}

export interface Line extends Series {
  kind: 'line'
  x: number[] | { first: number; step: number }
  y: number[]
  stepped?: boolean
  /** Solid and thin whatever the tone: for jagged data, which dashes would hide. */
  thin?: boolean
}

export interface Dots extends Series {
  kind: 'dots'
  x: number[]
  y: number[]
  shape: DotShape
  radiusPx: number
  /** On the chart's colour scale, in place of the tone. */
  values?: (number | null)[]
  tips?: string[]
  /** Each dot links to `base` followed by its id, which may be `written` under it. */
  links?: { base: string; ids: string[]; written: boolean }
}

export interface Rule extends Series {
  kind: 'rule'
  axis: 'x' | 'y'
  at: number
}

/** An image that fills both axes' domains. */
export interface Picture {
  kind: 'picture'
  columns: number
  /** Base64 of one byte a cell, bottom row first: 0 is no data, and 1 to 255 span the colour scale. */
  levels: string
}

export type Mark = Line | Dots | Rule | Picture

export interface Chart {
  /** The name of the download, without its ending. */
  file: string
  title: string
  /** Drawn inside the figure, so that a downloaded one still says "Simulated data". */
  labels: string[]
  x: Axis
  y: Axis
  marks: Mark[]
  colour?: { label: string; domain: [number, number] }
  /** One unit is as long on both axes. */
  square?: boolean
}
