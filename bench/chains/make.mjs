// Arguments: a generator, the file to write, and the options as JSON.
const [generator, file, options] = process.argv.slice(2)
const { build } = await import(generator)
build(file, JSON.parse(options))
