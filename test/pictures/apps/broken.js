export { brokenContainer as default } from '../graphs.js';
