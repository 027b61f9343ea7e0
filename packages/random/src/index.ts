export * from './poisson.ts';
export * from './random.ts';
