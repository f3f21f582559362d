// One contender's turn at one job: node dist/one.js <job> <contender>[:<idiom>] [milliseconds]
import { DEFAULT_MS, known, wholeNumber } from './choice.js';
import { contenders, type ContenderModule } from './contender.js';
import { idiomsOf, jobs, type Measure } from './job.js';

const [jobName, choice = '', time = `${DEFAULT_MS}`] = process.argv.slice(2);
const [contenderName, chosenIdiom] = choice.split(':');
const job = jobs[known('job', jobName, Object.keys(jobs))];
const contender = contenders[known('contender', contenderName, job.contenders)];
const idioms = idiomsOf(job, contender);
const idiomName = known('idiom', chosenIdiom ?? idioms[0], idioms);
const ms = wholeNumber('The time', time, 0);

const { idiom } = (await import(`./contenders/${contender.module}.js`)) as ContenderModule;
const [file, name] = job.measure;
const measures = (await import(`./jobs/${file}.js`)) as Record<string, Measure>;

const figure = await measures[name]({ contender, idiom: idiom(idiomName, contender.options), idiomName, ms });
console.log(`${figure} ${job.unit}`);
