import { tuning } from '../../src/run/compile';

tuning.compileAfter = 0;
