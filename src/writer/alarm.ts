/** Lets a loop sleep until it is woken or its time is up. A ring while it is awake cuts its next sleep short. */
export class Alarm {
  #wake: (() => void) | undefined
  #hasRung = false

  ring(): void {
    this.#hasRung = true
    this.#wake?.()
  }

  async sleep(ms: number): Promise<void> {
    if (!this.#hasRung) {
      let timer: NodeJS.Timeout | undefined
      await new Promise<void>((resolve) => (timer = setTimeout((this.#wake = resolve), ms)))
      clearTimeout(timer)
    }
    this.#hasRung = false
  }
}
