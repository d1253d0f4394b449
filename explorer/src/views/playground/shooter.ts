import { clamp, direction, fillOval, fillSky, HEIGHT, WIDTH, type Control, type Deed, type Game } from './arcade'

const SHIP_Y = HEIGHT - 26
const DRONES = 3

/** `spread` has each shot's sideways speed, and `reach` is how near it must pass. */
const WEAPONS: Record<string, { spread: number[]; reload: number; reach: number; colour: string }> = {
  pistol: { spread: [0], reload: 0.5, reach: 16, colour: '#fde68a' },
  shotgun: { spread: [-90, 0, 90], reload: 0.55, reach: 16, colour: '#fdba74' },
  rifle: { spread: [0], reload: 0.14, reach: 18, colour: '#86efac' },
  railgun: { spread: [0], reload: 0.3, reach: 44, colour: '#67e8f9' },
}

/** Drones sink towards the ship. One that is shot is a kill, and one that gets past is a death. */
export class Shooter implements Game {
  weapon = 'pistol'
  private x = WIDTH / 2
  private reloading = 0
  private shots: { x: number; y: number; drift: number }[] = []
  private bursts: { x: number; y: number; age: number }[] = []
  private drones = [
    { x: WIDTH / 2, y: 80 },
    { x: 110, y: 45 },
    { x: 380, y: 24 },
  ]

  private get gun() {
    return Object.hasOwn(WEAPONS, this.weapon) ? WEAPONS[this.weapon] : WEAPONS.pistol
  }

  step(seconds: number, held: Set<Control>, report: (deed: Deed) => void): void {
    this.x = clamp(this.x + direction(held) * 240 * seconds, 16, WIDTH - 16)
    this.reloading -= seconds
    if (held.has('act') && this.reloading <= 0) {
      this.reloading = this.gun.reload
      this.shots.push(...this.gun.spread.map((drift) => ({ x: this.x, y: SHIP_Y - 14, drift })))
    }
    this.shots = this.shots
      .map(({ x, y, drift }) => ({ x: x + drift * seconds, y: y - 420 * seconds, drift }))
      .filter(({ y }) => y > 0)
    this.bursts = this.bursts.filter((burst) => (burst.age += seconds) < 0.4)
    this.drones = this.drones.filter((drone) => {
      drone.y += 20 * seconds
      const hit = this.shots.find(({ x, y }) => Math.hypot(x - drone.x, y - drone.y) < this.gun.reach)
      if (!hit && drone.y < SHIP_Y) return true
      this.shots = this.shots.filter((shot) => shot !== hit)
      this.bursts.push({ ...drone, age: 0 })
      report(hit ? 'kill' : 'death')
      return false
    })
    if (this.drones.length < DRONES)
      this.drones.push({ x: 30 + Math.random() * (WIDTH - 60), y: -15 - Math.random() * 20 })
  }

  draw(pen: CanvasRenderingContext2D, seconds: number): void {
    fillSky(pen, '#0b1026', '#2a2160')
    for (let star = 1; star < 60; star++) {
      fillOval(
        pen,
        '#ffffff88',
        (star * star * 37) % WIDTH,
        (star * 71 + seconds * (4 + (star % 9))) % HEIGHT,
        0.5 + (star % 3) / 3,
      )
    }
    for (const { x, y } of this.drones) {
      fillOval(pen, '#fecdd3', x, y - 4, 7, 7)
      fillOval(pen, '#f43f5e', x, y, 16, 6)
    }
    for (const { x, y } of this.shots) fillOval(pen, this.gun.colour, x, y, this.gun.reach / 7, 7)
    for (const { x, y, age } of this.bursts) fillOval(pen, `rgb(253 224 71 / ${1 - age / 0.4})`, x, y, 8 + age * 60)
    fillOval(pen, this.gun.colour, this.x, SHIP_Y + 11, 3, 6 + Math.sin(seconds * 20))
    pen.fillStyle = '#c7d2fe'
    pen.fill(new Path2D(`M${this.x} ${SHIP_Y - 16}l15 27l-15 -7l-15 7z`))
  }
}
