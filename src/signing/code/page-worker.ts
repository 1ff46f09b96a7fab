// The second thread of page-check.ts. It works from the end of each slice, towards the main thread.
import { workerData } from 'node:worker_threads';
import { type PageJob, workOn } from './page-job.js';

for (const job of workerData as PageJob[]) workOn(job, [...job.portions.keys()].reverse());
