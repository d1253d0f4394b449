import { useEffect, useRef, type KeyboardEvent } from 'react'

export const [WIDTH, HEIGHT] = [480, 270]
/** Pixels for each unit, so that the picture stays sharp. */
const SCALE = 2
/** A game that nobody plays is drawn less often. */
const IDLE_FRAME_MS = 80
const LONGEST_STEP = 1 / 30

export type Deed = 'kill' | 'death' | 'coin'
export type Control = 'left' | 'right' | 'act'

export interface Game {
  step(seconds: number, held: Set<Control>, report: (deed: Deed) => void): void
  draw(pen: CanvasRenderingContext2D, seconds: number): void
}

const KEYS: Record<string, Control> = {
  ArrowLeft: 'left',
  a: 'left',
  ArrowRight: 'right',
  d: 'right',
  ArrowUp: 'act',
  w: 'act',
  ' ': 'act',
}
const CALM = matchMedia('(prefers-reduced-motion: reduce)')

export const clamp = (value: number, least: number, most: number) => Math.max(least, Math.min(most, value))

export const direction = (held: Set<Control>) => Number(held.has('right')) - Number(held.has('left'))

export function fillSky(pen: CanvasRenderingContext2D, top: string, bottom: string): void {
  const sky = pen.createLinearGradient(0, 0, 0, HEIGHT)
  sky.addColorStop(0, top)
  sky.addColorStop(1, bottom)
  pen.fillStyle = sky
  pen.fillRect(0, 0, WIDTH, HEIGHT)
}

export function fillOval(
  pen: CanvasRenderingContext2D,
  colour: string,
  x: number,
  y: number,
  across: number,
  down = across,
): void {
  pen.fillStyle = colour
  pen.beginPath()
  pen.ellipse(x, y, across, down, 0, 0, 2 * Math.PI)
  pen.fill()
}

/** A screen and its controls. The game runs only while it has the focus, so it never writes by itself. */
export function Arcade({
  name,
  action,
  game,
  report,
}: {
  name: string
  action: string
  game: Game
  report(deed: Deed): void
}) {
  const screen = useRef<HTMLCanvasElement>(null)
  // A tap can begin and end between two frames.
  const input = useRef({ held: new Set<Control>(), tapped: new Set<Control>(), report }).current
  input.report = report

  useEffect(() => {
    const pen = screen.current!.getContext('2d')!
    let last = performance.now()
    let frame = requestAnimationFrame(function play(now) {
      const isPlaying = document.activeElement === screen.current && document.hasFocus()
      frame = requestAnimationFrame(play)
      if (!isPlaying && now - last < IDLE_FRAME_MS) return
      if (isPlaying)
        game.step(clamp((now - last) / 1000, 0, LONGEST_STEP), new Set([...input.held, ...input.tapped]), input.report)
      input.tapped.clear()
      last = now
      pen.setTransform(SCALE, 0, 0, SCALE, 0, 0)
      game.draw(pen, CALM.matches && !isPlaying ? 0 : now / 1000)
    })
    return () => cancelAnimationFrame(frame)
  }, [game])

  function press(control: Control): void {
    screen.current!.focus({ preventScroll: true })
    input.held.add(control)
    input.tapped.add(control)
  }

  function onKey(event: KeyboardEvent): void {
    const control = KEYS[event.key]
    if (!control || event.ctrlKey || event.metaKey || event.altKey) return
    event.preventDefault()
    if (event.type === 'keydown') press(control)
    else input.held.delete(control)
  }

  const button = (control: Control, text: string, label = text) => (
    <button
      tabIndex={-1}
      aria-label={label}
      onPointerDown={() => press(control)}
      onMouseDown={(event) => event.preventDefault()}
      onPointerUp={() => input.held.delete(control)}
      onPointerLeave={() => input.held.delete(control)}
    >
      {text}
    </button>
  )

  return (
    <div className="arcade">
      <canvas
        ref={screen}
        width={WIDTH * SCALE}
        height={HEIGHT * SCALE}
        tabIndex={0}
        role="application"
        aria-label={`${name}. Arrow keys move, and the space bar is ${action}.`}
        onKeyDown={onKey}
        onKeyUp={onKey}
        onBlur={() => input.held.clear()}
      />
      <p aria-hidden>Click to play · arrows and space</p>
      <div>
        {button('left', '←', 'Left')}
        {button('right', '→', 'Right')}
        {button('act', action)}
      </div>
    </div>
  )
}
