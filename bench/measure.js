// One measurement, in a process of its own: node measure.js '["writes", "write", "MobX", "key", 1]'
const [file, name, ...args] = JSON.parse(process.argv[2]);
const module = await import(`./${file}.js`);
console.log(JSON.stringify((await module[name](...args)) ?? null));
