import { useEffect, useRef, useState } from 'react'
import uPlot from 'uplot'
import { useHeights, type Gap } from '../data/chain'

const HEIGHT = 160
const DARK = matchMedia('(prefers-color-scheme: dark)')
const COMPACT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 4 })
const WHOLE_STEPS = Array.from({ length: 12 }, (_, power) => [1, 2, 5].map((step) => step * 10 ** power)).flat()

export interface Series {
  label: string
  values: (number | null)[]
  shape: 'bars' | 'steps' | 'line'
  colour: 'accent' | 'teal' | 'good' | 'bad'
}

interface PlotProps {
  label: string
  /** What the whole numbers along the foot are. */
  unit: string
  along: number[]
  series: Series[]
  /** A place along the foot to draw a line at. */
  mark?: number
  isWhole?: boolean
  onPick?(place: number): void
}

function optionsFor(element: HTMLElement, latest: { current: PlotProps & { gaps: Gap[] } }): uPlot.Options {
  const colour = (name: string) => getComputedStyle(element).getPropertyValue(`--${name}`)
  const { unit, series, isWhole } = latest.current
  const axis = { stroke: colour('muted'), font: `11px ${colour('sans')}`, ticks: { show: false } }
  const hasBars = series.some(({ shape }) => shape === 'bars')
  const paths = {
    bars: uPlot.paths.bars!({ size: [0.72, 28], radius: 0.15 }),
    steps: uPlot.paths.stepped!({ align: 1 }),
    line: undefined,
  }

  function shadeGaps({ ctx, bbox, valToPos }: uPlot): void {
    ctx.save()
    ctx.globalAlpha = 0.15
    ctx.fillStyle = colour('bad')
    for (const { fromHeight, toHeight } of latest.current.gaps) {
      const left = Math.max(bbox.left, valToPos(fromHeight - 0.5, 'x', true))
      const right = Math.min(bbox.left + bbox.width, valToPos(toHeight + 0.5, 'x', true))
      if (right > left) ctx.fillRect(left, bbox.top, right - left, bbox.height)
    }
    ctx.restore()
  }

  function drawMark({ ctx, bbox, valToPos }: uPlot): void {
    const x = valToPos(latest.current.mark ?? NaN, 'x', true)
    if (!(x >= bbox.left && x <= bbox.left + bbox.width)) return
    ctx.fillStyle = colour('warn')
    ctx.fillRect(x - devicePixelRatio, bbox.top, 2 * devicePixelRatio, bbox.height)
  }

  return {
    width: element.clientWidth,
    height: HEIGHT,
    cursor: { y: false, drag: { x: false, y: false } },
    scales: {
      x: {
        time: false,
        range: ({ data }, min, max) => {
          const margin = hasBars || min === max ? Math.max(0.6, (0.6 * (max - min)) / data[0].length) : 0
          return [min - margin, max + margin]
        },
      },
      y: {
        range: (_, min, max) =>
          hasBars ? [0, Math.max(max * 1.05, isWhole ? 1 : 0) || 1] : uPlot.rangeNum(min, max, 0.1, true),
      },
    },
    axes: [
      { ...axis, size: 28, grid: { show: false }, incrs: WHOLE_STEPS, space: 70 },
      {
        ...axis,
        size: 54,
        grid: { stroke: colour('line'), width: 1 },
        ...(isWhole && { incrs: WHOLE_STEPS }),
        values: (_, ticks) => ticks.map((tick) => COMPACT.format(tick)),
      },
    ],
    series: [
      { label: `By ${unit.toLowerCase()}` },
      ...series.map(({ label, shape, colour: name }) => ({
        label,
        stroke: colour(name),
        fill: shape === 'line' ? undefined : colour(name) + (shape === 'bars' ? 'cc' : '1f'),
        width: shape === 'bars' ? 0 : 2,
        paths: paths[shape],
        points: shape === 'steps' ? {} : { show: false },
      })),
    ],
    hooks: { draw: [shadeGaps, drawMark] },
  }
}

export function Plot(props: PlotProps) {
  const element = useRef<HTMLDivElement>(null)
  const plot = useRef<uPlot>()
  const { gaps } = useHeights()
  const shown = { ...props, gaps: props.unit === 'Block' ? gaps : [] }
  const latest = useRef(shown)
  latest.current = shown
  const [isDark, setDark] = useState(DARK.matches)

  useEffect(() => {
    const host = element.current!
    const made = (plot.current = new uPlot(optionsFor(host, latest), [[], ...props.series.map(() => [])], host))
    made.over.addEventListener(
      'click',
      () => made.cursor.idx != null && latest.current.onPick?.(made.data[0][made.cursor.idx]),
    )
    const resizing = new ResizeObserver(() => made.setSize({ width: host.clientWidth, height: HEIGHT }))
    resizing.observe(host)
    const recolour = () => setDark(DARK.matches)
    DARK.addEventListener('change', recolour)
    return () => {
      DARK.removeEventListener('change', recolour)
      resizing.disconnect()
      made.destroy()
    }
  }, [isDark])

  const data = [props.along, ...props.series.map(({ values }) => values)] as uPlot.AlignedData
  useEffect(() => plot.current!.setData(data), [JSON.stringify(data), props.mark, shown.gaps.length, isDark])

  return <div ref={element} className="plot" role="img" aria-label={props.label} />
}
