/** The entry of the worker's bundle. */
import './no-eval.ts';
import { expose } from 'comlink';
import { createWorkerApi } from './worker-api.ts';

expose(createWorkerApi());
