import { tuning } from '../../src/engine/run/compile';

tuning.compileAfter = 0;
