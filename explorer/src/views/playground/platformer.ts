import { clamp, direction, fillOval, fillSky, HEIGHT, WIDTH, type Control, type Deed, type Game } from './arcade'

const GROUND = { x: 0, y: HEIGHT - 30, width: WIDTH }
const LEDGES = [
  { x: 150, y: 180, width: 90 },
  { x: 290, y: 130, width: 90 },
  { x: 40, y: 120, width: 70 },
]
/** Where the coin goes, in turn. */
const COIN_PLACES = [
  [130, 224],
  [195, 162],
  [335, 112],
  [430, 224],
  [75, 102],
  [270, 224],
]

/** `grip` is how quickly the runner gets up to speed, and `wind` pushes sideways. */
const WEATHERS: Record<string, { sky: [string, string]; turf: string; grip: number; wind: number; drops: number }> = {
  clear: { sky: ['#38bdf8', '#e0f2fe'], turf: '#4ade80', grip: 14, wind: 0, drops: 0 },
  rain: { sky: ['#64748b', '#cbd5e1'], turf: '#22a35a', grip: 7, wind: 0, drops: 70 },
  storm: { sky: ['#1e293b', '#64748b'], turf: '#15803d', grip: 7, wind: -45, drops: 150 },
  snow: { sky: ['#94a3b8', '#e2e8f0'], turf: '#ffffff', grip: 2, wind: 0, drops: 80 },
}

/** A runner gathers coins, in weather that the shooter's players make. */
export class Platformer implements Game {
  weather = 'clear'
  private runner = { x: 60, y: GROUND.y, across: 0, down: 0, isStanding: true }
  private coins = 0

  private get climate() {
    return Object.hasOwn(WEATHERS, this.weather) ? WEATHERS[this.weather] : WEATHERS.clear
  }

  private get coin() {
    return COIN_PLACES[this.coins % COIN_PLACES.length]
  }

  step(seconds: number, held: Set<Control>, report: (deed: Deed) => void): void {
    const { runner, climate } = this
    runner.across += (direction(held) * 170 + climate.wind - runner.across) * climate.grip * seconds
    runner.x = clamp(runner.x + runner.across * seconds, 10, WIDTH - 10)
    runner.down = held.has('act') && runner.isStanding ? -400 : runner.down + 1000 * seconds
    const next = runner.y + runner.down * seconds
    const floor = [...LEDGES, GROUND].find(
      ({ x, y, width }) => runner.x > x - 6 && runner.x < x + width + 6 && runner.y <= y && next >= y,
    )
    Object.assign(runner, floor ? { y: floor.y, down: 0 } : { y: next }, { isStanding: !!floor })
    if (Math.hypot(runner.x - this.coin[0], runner.y - 12 - this.coin[1]) > 20) return
    this.coins++
    report('coin')
  }

  draw(pen: CanvasRenderingContext2D, seconds: number): void {
    const { runner, climate } = this
    fillSky(pen, ...climate.sky)
    if (climate.drops === 0) fillOval(pen, '#fef08a', 420, 46, 22)
    for (const x of [90, 330]) fillOval(pen, '#0f766e22', x, HEIGHT - 10, 170, 80 + x / 8)
    for (const { x, y, width } of [...LEDGES, GROUND]) {
      pen.fillStyle = '#92613a'
      pen.fillRect(x, y, width, y === GROUND.y ? 30 : 12)
      pen.fillStyle = climate.turf
      pen.fillRect(x, y, width, 5)
    }
    fillOval(pen, '#b45309', this.coin[0], this.coin[1], 2 + 7 * Math.abs(Math.cos(seconds * 3)), 9)
    fillOval(pen, '#fbbf24', this.coin[0], this.coin[1], 1 + 6.5 * Math.abs(Math.cos(seconds * 3)), 7.5)
    fillOval(pen, '#5b5bd6', runner.x, runner.y - 12, 10, 12)
    for (const eye of [-3, 4]) fillOval(pen, '#fff', runner.x + eye + runner.across / 60, runner.y - 16, 2, 3)

    const isSnow = this.weather === 'snow'
    for (let drop = 1; drop <= climate.drops; drop++) {
      const y = (drop * 53 + seconds * (isSnow ? 30 + (drop % 20) : 380)) % HEIGHT
      const x = (drop * drop * 29 + (y * climate.wind) / 120 + WIDTH) % WIDTH
      fillOval(pen, isSnow ? '#fff' : '#e0f2fe99', x, y, isSnow ? 1.8 : 0.6, isSnow ? 1.8 : 5)
    }
  }
}
