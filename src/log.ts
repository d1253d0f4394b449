/** Lines for people, on standard error. On a terminal, one status line stays below them. */
class Log {
  readonly isTerminal = process.stderr.isTTY === true
  private statusLine = ''

  info(message: string): void {
    this.print(message)
  }

  warn(message: string): void {
    this.print(`warning: ${message}`)
  }

  error(message: string): void {
    this.print(`error: ${message}`)
  }

  /** Replaces the status line. An empty one removes it. */
  status(line: string): void {
    if (!this.isTerminal || line === this.statusLine) return
    this.statusLine = line.slice(0, (process.stderr.columns || 80) - 1)
    process.stderr.write(`\r\x1b[K${this.statusLine}`)
  }

  private print(message: string): void {
    const now = new Date()
    if (this.isTerminal)
      process.stderr.write(`\r\x1b[K${now.toTimeString().slice(0, 8)} ${message}\n${this.statusLine}`)
    else process.stderr.write(`${now.toISOString()} ${message}\n`)
  }
}

export const log = new Log()
